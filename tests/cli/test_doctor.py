import json
import os
import termios
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from rampit.dialogue import finding_text
from rampit.main import build_app
from rampit_daemon import serve
from rampit_daemon.commissioning import doctor as checks
from rampit_daemon.commissioning.bench import open_bench
from rampit_daemon.commissioning.doctor import examine
from rampit_daemon.commissioning.history import save
from rampit_daemon.commissioning.search import LineSearch
from rampit_drivers import profile_files
from rampit_journal.write.writer import sole_writer
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_simulators import Profiles, RigSpec, SimulatedClock
from rampit_simulators.devices import SerialLine
from tests.cli.yard import START, figure_in, open_yard, reverse_encoder, scale_load

EVERYTHING = Profiles()
READS = {1, 3, 4}
TRAVEL_M = pytest.approx(2.35, abs=0.05)  # a lift of 2 m, the slack, and the rope's stretch


def said(findings, verdict="fault"):
    """By subject."""
    found = {}
    for finding in findings:
        if finding.verdict == verdict:
            message = finding.phrase.render("en").replace("\xa0", " ")
            found[finding.subject] = f"{found.get(finding.subject, '')}{message}. "
            assert finding_text(finding, "ru") != finding_text(finding, "en")
    return found


def functions_sent(yard):
    sent, wire = set(), yard.rig.lines["bus"]._wire
    receive = wire.receive
    wire.receive = lambda data: (sent.add(data[1]), receive(data))
    return sent


def at_baud(baud):
    def rewire(rig, clock):
        on_bus = [device for role, device in rig.devices.items() if role != "level"]
        rig.lines["bus"] = SerialLine(rig.lines["bus"]._link, on_bus, clock, baud=baud)

    return rewire


def mark_calibrated(yard):
    save(open_bench(yard.folder, yard.clock, None), ["tare", "span", "position", "lag"])


def test_a_sound_rig_passes_by_reads_alone(tmp_path):
    with open_yard(tmp_path, profiles=EVERYTHING) as yard:
        yard.edit("", simulated=False)
        mark_calibrated(yard)
        sent = functions_sent(yard)
        findings = yard.examine()
    assert said(findings) == {}
    assert said(findings, "warning").keys() <= {"disk"}
    well = said(findings, "ok")
    assert well.keys() >= {"load", "position", "level", "lamp", "clock", "calibration"}
    assert "40 readings a second" in well["load"]
    assert sent == READS


@pytest.mark.parametrize(
    ("load", "position"),
    [("and-ascii", "briter-brt"), ("tenso-m", "dimetix-dls")],
)
def test_other_sound_instruments_pass(tmp_path, load, position):
    with open_yard(tmp_path, RigSpec(sensor="carriage"), Profiles(load, position, "dini-m5", None)) as yard:
        assert said(yard.examine()) == {}


def test_every_fault_is_reported_at_once(tmp_path):
    with open_yard(tmp_path, profiles=EVERYTHING) as yard:
        yard.folder.site_file.write_text("rammers = 1,5")
        yard.edit("lines.level", port=str(tmp_path / "gone"))
        yard.edit("lines.bus", timeout_s=0.1)
        yard.edit("position", address=9)
        yard.edit("lamp.coils", horn=8)
        yard.rig.devices["load"].faults.alarm = True
        faults = said(yard.examine())
    assert faults.keys() == {"site.toml", "lines.level", "position", "lamp", "load"}
    assert "--search bus" in faults["position"]
    assert "no coil 8" in faults["lamp"]
    assert faults["load"].startswith("the device reports a fault")


def test_9600_baud_is_too_slow_and_the_baud_it_names_is_not(tmp_path):
    with open_yard(tmp_path, rewire=at_baud(9600)) as yard:
        yard.edit("lines.bus", baud=9600)
        findings = yard.examine()
    assert "9600 baud is too slow: it carries at most 17 " in said(findings)["lines.bus"]
    assert "Set 38400 baud" in said(findings)["lines.bus"]
    assert said(findings, "warning")["load"].startswith("17 readings a second; 40 needed")
    with open_yard(tmp_path, rewire=at_baud(38400)) as yard:
        yard.edit("lines.bus", baud=38400)
        findings = yard.examine()
    assert said(findings) == {}
    assert "40 readings a second" in said(findings, "ok")["load"]


def test_slow_replies_are_not_blamed_on_the_baud(tmp_path):
    with open_yard(tmp_path, rewire=at_baud(4800)) as yard:
        faults = said(yard.examine())
    assert faults.keys() == {"load", "position"}
    assert "reply delay" in faults["load"]


@pytest.mark.parametrize(
    ("role", "profile"),
    [
        ("load", "laumas-tlb"),
        ("load", "flintec-dad141"),
        ("load", "owen-mv110-1td"),
        ("position", "lika-em58"),
        ("position", "briter-brt"),
    ],
)
def test_swapped_words_are_caught_and_the_mend_works(tmp_path, role, profile):
    trembling = RigSpec(position_noise_m=0.002)  # a count that never changes looks sound either way
    with open_yard(tmp_path, trembling, Profiles(**{role: profile}, level=None, lamp=None)) as yard:
        yard.rig.devices[role].faults.swapped_words = True
        faults = said(yard.examine())
        assert faults.keys() == {role}
        assert 'with word_order = "low_first" it reads' in faults[role]

        source = profile_files()[profile].read_text()
        yard.folder.profiles_folder.mkdir()
        copy = yard.folder.profiles_folder / f"{profile}.toml"
        copy.write_text(source.replace('32" }', '32", word_order = "low_first" }'))
        assert said(yard.examine()) == {}


def test_an_address_off_by_one_is_caught(tmp_path):
    with open_yard(tmp_path, RigSpec(load_noise_kn=0.005)) as yard:  # or noise turns the hook's 184 kg
        for device in yard.rig.devices.values():
            device.faults.register_shift = 1
        faults = said(yard.examine())
    assert "with every register address lower by 1 it reads 18" in faults["load"]
    assert "register addresses" in faults["position"]


def test_an_encoder_with_no_scale_is_not_blamed_on_its_profile(tmp_path):
    with open_yard(tmp_path, RigSpec(position_noise_m=0.002)) as yard:
        yard.edit("position", scale=None)
        assert said(yard.examine()).keys() == {"rig.toml"}


def test_a_load_that_is_no_rammer_is_noted(tmp_path):
    with open_yard(tmp_path, rewire=scale_load(0.5)) as yard:
        yard.finish(yard.handling.hang_at(1))
        warning = said(yard.examine(), "warning")["load"]
    half_less_tare_t = (5 + 0.18) / 2 - 0.18
    assert figure_in(warning, "# t on the hook is neither") == pytest.approx(half_less_tare_t, abs=0.025)


def stick_encoder(rig, _clock):
    rig.sensors.position_stuck = True


@pytest.mark.parametrize(
    ("rewire", "role", "words"),
    [
        (stick_encoder, "position", "Check its coupling"),
        (scale_load(-1), "load", "signal wires"),
    ],
)
def test_a_watched_lift_shows_what_rest_cannot(tmp_path, rewire, role, words):
    with open_yard(tmp_path, rewire=rewire) as yard:
        faults = said(yard.examine(lambda _: lift(yard)))
    assert faults.keys() == {role}
    assert words in faults[role]


@pytest.mark.parametrize(
    ("rewire", "role", "words", "figure"),
    [
        (reverse_encoder, "position", "reversed: it went down # m", TRAVEL_M),
        (scale_load(0.5), "load", "added # t, which is no rammer", pytest.approx(2.5, abs=0.025)),
    ],
)
def test_a_watched_lift_tells_what_it_measured(tmp_path, rewire, role, words, figure):
    with open_yard(tmp_path, rewire=rewire) as yard:
        faults = said(yard.examine(lambda _: lift(yard)))
    assert faults.keys() == {role}
    assert figure_in(faults[role], words) == figure


def lift(yard):
    yard.handling.set_down()  # a second or two of rest first
    yard.handling.hang_at(2)


def test_a_sound_lift(tmp_path):
    with open_yard(tmp_path) as yard:
        findings = yard.examine(lambda _: lift(yard))
    assert said(findings) == {}
    well = said(findings, "ok")
    assert figure_in(well["position"], "direction is right; it rose # m") == TRAVEL_M
    assert figure_in(well["load"], "added # t") == pytest.approx(5 * (1 + RigSpec().gain_error), abs=0.025)


def test_a_calibration_edited_by_hand_is_noted(tmp_path):
    with open_yard(tmp_path) as yard:
        mark_calibrated(yard)
        yard.edit("load", gain=1.01)
        assert "--step span»" in said(yard.examine(), "warning")["calibration"]


@pytest.mark.parametrize(
    ("now", "words"),
    [(datetime(1970, 1, 1, tzinfo=UTC), "cannot be right"), (START - timedelta(hours=2), "last record")],
)
def test_a_wrong_clock(tmp_path, now, words):
    with open_yard(tmp_path) as yard:
        mark_calibrated(yard)
        yard.edit("lines.bus", port=str(tmp_path / "gone"))
        yard.clock = SimulatedClock(now)
        assert words in said(yard.examine())["clock"]


def test_a_full_slow_or_unwritable_disk(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(30, "Read-only file system")

    folder = SiteFolder(tmp_path)
    monkeypatch.setattr(checks.shutil, "disk_usage", lambda _: SimpleNamespace(free=20 * 2**20))
    monkeypatch.setattr(checks, "_SLOW_SYNC_S", 0.0)
    assert "only 20 MB" in said(checks.check_disk(folder))["disk"]
    assert "lamp waits" in said(checks.check_disk(folder), "warning")["disk"]
    monkeypatch.setattr(os, "fsync", refuse)
    assert "Read-only" in said(checks.check_disk(folder))["disk"]
    assert list(tmp_path.iterdir()) == []


def test_beside_a_daemon_it_reports_the_daemon_s_view(tmp_path):
    async def beside_daemon(yard):
        async with serve(tmp_path, clock=yard.clock):
            await yard.clock.until(yard.clock.monotonic() + 3)
            return [finding async for finding in examine(yard.folder, yard.clock)]

    with open_yard(tmp_path) as yard:
        yard.rig.devices["load"].faults.alarm = True
        findings = yard.runner.run(beside_daemon(yard))
        with sole_writer(yard.folder.journal_file):
            assert said(yard.examine()).keys() == {"daemon"}
    assert said(findings).keys() == {"load"}
    assert "left alone" in said(findings, "ok")["daemon"]
    assert "40 readings" in said(findings, "ok")["position"]


def test_the_search_finds_addresses_and_baud_by_reads(tmp_path):
    def only_at_9600(rig, _clock):
        line, receive = rig.lines["bus"], rig.lines["bus"]._wire.receive
        line._wire.receive = lambda data: (
            termios.tcgetattr(line._ends[1])[4] == termios.B9600 and receive(data)
        )
        rig.devices["position"].address = 5

    with open_yard(tmp_path, rewire=only_at_9600) as yard:
        yard.edit("lines.bus", timeout_s=0.1)
        sent, progress = functions_sent(yard), []
        search = LineSearch(open_bench(yard.folder, yard.clock, None), "bus", progress.append)
        yard.runner.run(search.run())
    assert [found.as_json() for found in search.found] == [
        {"address": 1, "baud": 9600, "parity": "N", "profiles": ("briter-brt", "laumas-tlb")},
        {"address": 5, "baud": 9600, "parity": "N", "profiles": ("lika-em58",)},
    ]
    assert "answers at: address 5, 9600 baud" in said(search.findings())["position"]
    assert sent <= READS
    assert len(progress) == 33 + 5


def test_a_level_s_line_has_nothing_to_search(tmp_path):
    with open_yard(tmp_path, profiles=EVERYTHING) as yard, pytest.raises(RampitError, match="no bus address"):
        LineSearch(open_bench(yard.folder, yard.clock, None), "level", print)


def doctor(*arguments):
    return CliRunner().invoke(build_app(), ["doctor", *map(str, arguments)])


@pytest.fixture
def site(tmp_path):
    CliRunner().invoke(build_app(), ["init", str(tmp_path), "--lang", "ru"])
    rig = tmp_path / "rig.toml"
    rig.write_text(rig.read_text().replace("/dev/", f"{tmp_path}/"))
    return tmp_path


def test_missing_ports_are_faults_in_json(site):
    result = doctor(site, "--json")
    report = json.loads(result.stdout)
    faults = {each["subject"]: each["code"] for each in report["findings"] if each["verdict"] == "fault"}
    assert (result.exit_code, report["faults"]) == (1, 2)
    assert faults == {"lines.bus": "device.port_missing", "lines.level": "device.port_missing"}
    assert not (site / "journal.db").exists()


def test_both_files_and_the_journal_are_checked(site):
    for name in ("site.toml", "rig.toml", "journal.db"):
        (site / name).write_text("name = 1,5\n" * 20)
    result = doctor(site, "--lang", "ru")
    assert result.exit_code == 1
    assert [line.split()[1] for line in result.stdout.splitlines() if line.startswith("ОШИБКА")] == [
        "site.toml:",
        "rig.toml:",
        "journal.db:",
    ]


def test_notes_alone_pass(site):
    (site / "rig.toml").write_text('name = "by hand"')
    result = doctor(site, "--lang", "en")
    assert result.exit_code == 0
    assert "cannot measure depth" in result.stdout


@pytest.mark.parametrize(
    "arguments", [["nowhere"], [".", "--search", "nope"], [".", "--search", "bus", "--lift"]]
)
def test_bad_input_gets_one_message(site, arguments):
    result = doctor(site / arguments[0], *arguments[1:])
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
