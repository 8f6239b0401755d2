import json
import shlex
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from rampit.demo.job import SCENARIOS
from rampit.demo.run import Demo, run_headless
from tests.reports.sites import finished, rampit, site_of, sql


def demo(site, scenario, **changes):
    run_headless(Demo(site, replace(SCENARIOS[scenario], **changes), pits=2))
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return demo(
        tmp_path_factory.mktemp("demo"), "cross", design={"kind": "cross", "depth_m": 0.3}
    )  # to be quick


def replayed(site, pit, out):
    """What the command says, and the blows that the command which it prints gives."""
    said = rampit("trace", site, pit, "--out", out).stdout
    _, *arguments = shlex.split(said.splitlines()[-1])
    return said, json.loads(rampit(*arguments, "--json").stdout)["blows"]


def second_pit(site):
    return json.loads(rampit("journal", site, "--json").stdout)["pits"][1]


def assert_alike(blows, recorded):
    assert len(blows) == len(recorded) > 4
    for key, step in (("drop_m", 1e-4), ("set_m", 1e-4), ("pull_kn", 0.1)):
        assert [blow[key] for blow in blows] == approx([blow[key] for blow in recorded], abs=0.51 * step)
    # A level shot ties the journal's depths anew; up to the first, they are the sensors' alone.
    alone = next(blow["blow"] for blow in recorded if blow["depth_source"] == "level")
    sensed_m = [blow["sensor_depth_m"] for blow in recorded[:alone]]
    assert [blow["depth_m"] for blow in blows[:alone]] == approx(sensed_m, abs=0.51e-4)


@pytest.mark.lengthy
def test_the_second_pits_trace_replays_to_the_recorded_values(site, tmp_path):
    pit = second_pit(site)
    said, blows = replayed(site, pit["pit"], tmp_path / "second pit.csv.gz")
    assert_alike(blows, pit["blows"])
    assert "SIMULATED DATA" in said
    assert "No raw samples" not in said


@pytest.mark.campaign
@pytest.mark.parametrize("scenario", ["plain", "widened", "cross"])
def test_pits_of_full_depth_replay_too(tmp_path, scenario):
    pit = second_pit(demo(tmp_path, scenario))
    assert_alike(replayed(tmp_path, pit["pit"], tmp_path / "pit.csv")[1], pit["blows"])


@pytest.mark.lengthy
def test_blows_without_samples_are_named(site, tmp_path):
    pit = second_pit(site)
    (tmp_path / "journal.db").write_bytes((site / "journal.db").read_bytes())
    kept = "SELECT json_extract(body, '$.evidence') FROM records WHERE ref IN (?, ?)"
    sql(tmp_path, f"DELETE FROM evidence WHERE sha256 IN ({kept})", *(b["record"] for b in pit["blows"][:2]))
    said, blows = replayed(tmp_path, pit["pit"], tmp_path / "pit.csv")
    assert "No raw samples were kept for blows 1, 2." in said
    assert f"Blows in the replay: {len(blows)}; in the journal: {len(pit['blows'])}" in said
    assert [b["set_m"] for b in blows] == approx([b["set_m"] for b in pit["blows"][2:]], abs=1e-4)


@pytest.mark.parametrize(
    ("pit", "name", "complaint"),
    [("7", "t.csv", "No raw samples"), ("8", "t.csv", "no pit «8»"), ("7", "journal.db", "must end in .csv")],
)
def test_what_cannot_be_traced_is_refused(tmp_path, pit, name, complaint):
    result = rampit("trace", site_of(tmp_path, finished()), pit, "--out", tmp_path / name)
    assert (result.exit_code, result.stdout, list(tmp_path.glob("*.csv"))) == (2, "", [])
    assert complaint in result.stderr
