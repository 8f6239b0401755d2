import os
from dataclasses import replace
from random import Random

import pytest
from typer.testing import CliRunner

from rampit.main import build_app
from rampit_calc.detector import DetectorConfig, replay
from rampit_daemon import serve
from rampit_daemon.commissioning.bench import open_bench
from rampit_daemon.commissioning.history import save
from rampit_journal import read_journal, verify_journal
from rampit_journal.write.writer import ChainTransaction, sole_writer
from rampit_schemas.api.commands import BeginPit
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_services.http.client import DaemonClient
from rampit_simulators import Profiles, RigSpec
from tests.calc.calibration.handling import true_lag_s
from tests.cli.yard import figure_in, open_yard, reverse_encoder, scale_load

HEIGHTS_M = (0.3, 1.0, 1.7, 2.4, 3.5, 4.3, 5.1, 5.9)
HANGING_KG = "5204"  # 5 t and a hook of 1.8 kN, read 0.4 % high


def hang(yard, height_m=1.0):
    def do():
        yard.finish(yard.handling.hang_at(height_m))
        return ""

    return do


def taped(yard, heights_m):
    tape = Random(3)

    def at(height_m):
        def do():
            hang(yard, height_m)()
            return f"{tape.gauss(yard.handling.height_m + 1.5, 0.001):.3f}".replace(".", ",")

        return do

    return [at(height_m) for height_m in heights_m]


def pick_ups(yard, *speeds):
    def do():
        yard.finish(yard.handling.set_down())
        yard.handling.pick_ups(8, *speeds)
        return ""

    return do


def calibrations(yard):
    with read_journal(yard.folder.journal_file) as journal:
        return [record for chain in journal.chains for record in chain.of_kinds("rig_configured")]


def depths_measured_m(yard, blows):
    """By the real drivers and detector, from rig.toml as it now is."""
    bench = open_bench(yard.folder, yard.clock, yard.folder.site())
    yard.finish(yard.handling.set_down())
    yard.rig.crew.signal({"go"})
    yard.rig.crew.start()
    struck = len(yard.rig.truth.blows) + blows

    def rammed(_):
        if len(yard.rig.truth.blows) < struck:
            return False
        yard.rig.crew.signal({"stop"})
        return yard.rig.crew.waiting_aloft

    samples = bench.calibrated(yard.runner.run(bench.listen(bench.sensors, 300, rammed)).samples)
    return replay(samples, DetectorConfig(yard.rig.spec.mass_t, "rope", bench.rig.load.lag_s))


def test_a_wrongly_scaled_reversed_and_layered_rig_then_measures_true(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def rewire(rig, clock):
        # Its count passes through zero in the lift, and its cell bears one fall of two.
        reverse_encoder(rig, clock, about=round(rig.devices["position"]._counts()) + 6000)
        scale_load(0.5)(rig, clock)

    spec = RigSpec(layer_gain=0.07, layers_calibrated=False, load_lag_s=0.05, position_step_m=0.0002)
    with open_yard(tmp_path, spec, rewire=rewire) as yard:
        yard.edit("load", tare_kn=-900.0, gain=3.0, lag_s=0.02)
        yard.edit("position", scale=None)
        span = [hang(yard, 0.2), "2602", "yes"]
        yard.calibrate(["", *span, *taped(yard, HEIGHTS_M), "", pick_ups(yard), "yes"])
        blows, truth, load = depths_measured_m(yard, 5), yard.rig.truth.blows, yard.folder.rig().load

    assert load.gain == pytest.approx(2 / 1.004, rel=0.003)
    assert load.tare_kn == pytest.approx(0.5 * 1.8 * 1.004, abs=0.03)
    assert load.lag_s == pytest.approx(true_lag_s(spec), abs=0.002)
    assert [blow.depth_m for blow in blows] == pytest.approx([blow.depth_m for blow in truth], abs=0.003)
    assert [blow.drop_m for blow in blows] == pytest.approx([blow.drop_m for blow in truth], abs=0.03)
    assert "one of 2 falls" in yard.said
    assert "so the scale is negative" in yard.said
    assert figure_in(yard.said, "next layer, which takes #") == pytest.approx(7, abs=0.5)
    assert max(len(line) for line in yard.screen if str(tmp_path) not in line) < 80


def test_the_file_keeps_its_comments_and_the_journal_gets_the_record(tmp_path):
    with open_yard(tmp_path) as yard:
        file = yard.folder.rig_file
        before = "# Кран № 7\n" + file.read_text().replace("tare_kn = 1.81", "tare_kn = 0.0  # пустой крюк")
        file.write_text(before)
        yard.calibrate(["", "может быть", "да"], "tare", lang="ru")
        rig, (record,) = yard.folder.rig(), calibrations(yard)
        codes = [finding.phrase for finding in yard.examine() if finding.subject == "calibration"]

    assert rig.load.tare_kn == pytest.approx(1.8 * 1.004, abs=0.04)
    assert file.read_text() == before.replace("tare_kn = 0.0", f"tare_kn = {rig.load.tare_kn}")
    assert (record.body.rig, record.origin, record.simulated) == (rig, "typed", True)
    assert not list(verify_journal(yard.folder.journal_file))
    assert "Введите «да» или «нет»" in yard.said
    assert [code.render("en").split(": ")[1].split(".")[0] for code in codes] == [
        "span on the rammer, position scale, the load's lag"
    ]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            '[position]\nline = "a"\nprofile = "lika-em58"\n\n# The line.\n[lines.a]\nport = "p"\n',
            '"lika-em58"\nscale = 0.5\ntable = [[0.0, 0.0], [2.0, 1.0]]\n\n# The line.\n[lines.a]',
        ),
        ('position = { line = "a", profile = "lika-em58" }  # hers\nlines.a.port = "p"', "}  # hers"),
        ('position.line = "a"\nposition.profile = "lika-em58"\n# hers\nlines.a.port = "p"\n', "# hers"),
    ],
)
def test_new_keys_find_their_place_in_any_style_of_file(tmp_path, before, after):
    folder = SiteFolder(tmp_path)
    folder.rig_file.write_text(f'name = "A"\n{before}')
    bench = open_bench(folder, SystemClock(), None)
    position = bench.rig.position.model_copy(update={"scale": 0.5, "table": ((0.0, 0.0), (2.0, 1.0))})
    rig = bench.rig.model_copy(update={"position": position})
    save(replace(bench, rig=rig), ["position"])
    assert folder.rig() == rig
    assert after in folder.rig_file.read_text()


def test_one_layer_takes_a_stale_table_away_and_a_slip_of_the_tape_is_found(tmp_path):
    with open_yard(tmp_path) as yard:
        yard.edit("position", scale=1.0, table=[[0, 0], [1, 1]])
        first, second, *rest = taped(yard, (0.3, 1.0, 1.7, 2.4, 3.1))

        def slip():
            return str(float(second().replace(",", ".")) + 0.1)

        bad = ["1,5 м", "nan", "1e3", "400"]
        yard.calibrate([*bad, first, slip, "", "y", *rest, "", "y", "y"], "position")

    position = yard.folder.rig().position
    assert (position.scale, position.table) == (pytest.approx(0.0003125, rel=0.002), ())
    assert yard.said.count("Type a number from -15 to 30") == len(bad)
    assert "The rest agree without height 2" in yard.said
    assert "drops will read short" in yard.said


@pytest.mark.campaign  # a sensor that streams runs no faster than life
def test_a_laser_on_the_carriage_has_no_lag_step(tmp_path):
    profiles = Profiles(position="dimetix-dls", level=None, lamp=None)
    with open_yard(tmp_path, RigSpec(sensor="carriage"), profiles) as yard:
        yard.edit("position", scale=1.0)
        yard.calibrate([*taped(yard, (0.3, 1.2, 2.1, 3.0)), "", "y"], "position")
        with pytest.raises(RampitError, match="lag does not apply"):
            yard.calibrate([], "lag")
    assert yard.folder.rig().position.scale == pytest.approx(-1, abs=0.002)


@pytest.mark.parametrize("factor", [10, 100])
def test_a_wrong_division_is_named_and_taken_in(tmp_path, factor):
    with open_yard(tmp_path, rewire=scale_load(factor)) as yard:
        yard.edit("load", tare_kn=1.807 * factor)
        yard.calibrate([hang(yard), HANGING_KG, "y", "y"], "span")
    assert f"The factor is {factor}," in yard.said
    assert yard.folder.rig().load.gain == pytest.approx(1 / factor / 1.004, rel=0.003)


@pytest.mark.parametrize(
    ("factor", "answers", "said"),
    [
        (
            1.37,
            ["52", "y", HANGING_KG, "n", "n"],
            "display shows 5204 (it must show the gross weight). Check",
        ),
        (-1, ["", "n"], "Swap the cell's two signal wires"),
        (0.035, ["", "n"], "hardly above the tare"),
        (0.7, ["", "n", "n"], "No reeving explains that"),
    ],
)
def test_a_span_in_doubt_is_not_taken(tmp_path, factor, answers, said):
    with open_yard(tmp_path, rewire=scale_load(factor)) as yard:
        before = yard.folder.rig_file.read_bytes()
        yard.calibrate([hang(yard), *answers], "span")
    assert said in yard.said
    assert (yard.folder.rig_file.read_bytes(), calibrations(yard)) == (before, [])


def test_swapped_words_never_become_a_tare(tmp_path):
    with open_yard(tmp_path) as yard:
        yard.rig.devices["load"].faults.swapped_words = True
        yard.calibrate(["", "n"], "tare")
    assert 'word_order = "low_first"' in yard.said
    assert yard.said.endswith("Nothing was changed.")


def test_swapped_words_of_an_encoder_that_rests_exactly_never_become_a_scale(tmp_path):
    spec, profiles = RigSpec(position_noise_m=0), Profiles(position="briter-brt", level=None, lamp=None)
    with open_yard(tmp_path, spec, profiles) as yard:
        yard.rig.devices["position"].faults.swapped_words = True
        yard.calibrate([*taped(yard, (0.3, 1.2, 2.1, 3.0)), "", "n"], "position")
    assert "steps of 65536" in yard.said


def test_a_hanging_rammer_is_queried_as_a_tare_and_the_step_can_be_redone(tmp_path):
    with open_yard(tmp_path) as yard:

        def set_down():
            yard.finish(yard.handling.set_down())
            return ""

        yard.calibrate([hang(yard), "n", "y", set_down, "y"], "tare")
    assert yard.folder.rig().load.tare_kn == pytest.approx(1.8, abs=0.05)


def test_a_moving_rammer_gives_no_mark(tmp_path):
    with open_yard(tmp_path) as yard:

        def too_soon():
            yard.handling.hang_at(5)
            return "0.5"

        yard.calibrate([too_soon, "", "n", "n"], "position")
    assert "not steady" in yard.said


def test_pick_ups_at_one_speed_leave_the_lag_alone(tmp_path):
    with open_yard(tmp_path) as yard:
        yard.calibrate([pick_ups(yard, (0.3, 0.32)), "n", "n"], "lag")
    assert "too alike" in yard.said
    assert calibrations(yard) == []


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(("answers", "ending"), [([""], EOFError), (["", interrupt], KeyboardInterrupt)])
def test_leaving_at_the_last_question_changes_nothing(tmp_path, answers, ending):
    with open_yard(tmp_path) as yard:
        before = yard.folder.rig_file.read_bytes()
        with pytest.raises(ending):
            yard.calibrate(answers, "tare")
    assert "Save these values?" in yard.screen[-1]
    assert (yard.folder.rig_file.read_bytes(), yard.folder.journal_file.exists()) == (before, False)


def test_the_file_goes_back_if_the_record_cannot_be_written(tmp_path, monkeypatch):
    append = ChainTransaction.append

    def full_disk(entry, draft):
        if draft.body.kind == "rig_configured":
            raise RampitError("store.out_of_reach", file="journal.db", cause="full")
        return append(entry, draft)

    monkeypatch.setattr(ChainTransaction, "append", full_disk)
    with open_yard(tmp_path) as yard:
        yard.edit("load", tare_kn=0.0)
        with pytest.raises(RampitError, match="full"):
            yard.calibrate(["", "y"], "tare")
    assert yard.folder.rig().load.tare_kn == 0


def test_it_refuses_beside_a_daemon_and_in_an_open_pit(tmp_path):
    async def begin_pit(yard):
        async with serve(tmp_path, clock=yard.clock) as url, DaemonClient(url) as remote:
            await remote.send(BeginPit(pit="1", depth_m=1.2))

    with open_yard(tmp_path) as yard:
        with sole_writer(yard.folder.journal_file), pytest.raises(RampitError, match="already runs"):
            yard.calibrate([])
        yard.runner.run(begin_pit(yard))
        with pytest.raises(RampitError, match="A pit is open"):
            yard.calibrate([])


@pytest.fixture
def quiet_site(tmp_path):
    """Its port opens, and nobody is there."""
    ends = os.openpty()
    CliRunner().invoke(build_app(), ["init", str(tmp_path), "--lang", "en"])
    rig = tmp_path / "rig.toml"
    rig.write_text(rig.read_text().replace("/dev/ttyUSB0", os.ttyname(ends[1])))
    yield tmp_path
    for end in ends:
        os.close(end)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "The input ended"),
        (["--rammer", "big"], "no rammer «big»"),
        (["--lang", "ru"], "Ввод закончился"),
    ],
)
def test_bad_input_to_the_command(quiet_site, options, said):
    result = CliRunner().invoke(build_app(), ["calibrate", str(quiet_site), *options], input="")
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_ctrl_c_in_the_command(quiet_site, monkeypatch):
    monkeypatch.setattr("builtins.input", lambda _: interrupt())
    result = CliRunner().invoke(build_app(), ["calibrate", str(quiet_site)])
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (130, "Nothing was changed.")
