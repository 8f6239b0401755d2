"""The short cuts to a list of pits must give what folding every pit gives."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from rampit.demo.job import write_site
from rampit_calc.works.control_tests import density_limits
from rampit_calc.works.kinds import design_pit
from rampit_daemon.state import bookmark
from rampit_daemon.state.site_state import ScheduledPits, WorkList, read_site_state, state_after
from rampit_journal import Journal
from rampit_journal.read import cache
from rampit_journal.read.cache import VerdictCache, rules_id
from rampit_journal.read.register import REMARKS, pits_reached, read_register, summary_of
from rampit_journal.write.writer import write_journal
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records import Correction, Draft, blows, job, kinds_with, pits
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.control_tests import ControlSample
from rampit_schemas.works.design import PlannedPit, StageRule
from rampit_schemas.works.trial import LoadReading, LoadTest
from rampit_simulators import SimulatedClock
from tests.daemon.steps import SHAFT, SIGNED
from tests.rigs import MORNING

BENCHMARK = job.Benchmark(name="Rp1", level_m=100, backsight_m=1.5)
LOAD_TEST = LoadTest(readings=[LoadReading(minutes=60, load_kn=500, settlement_m=0.004)])


class History:
    """After every record it compares the three ways to the register, and the state kept in step."""

    def __init__(self, entry, folder):
        self.entry, self.folder = entry, folder
        self.register, self.seq, self.folds = {}, 1, []
        self.site_state = read_site_state(entry, WorkList.of(ScheduledPits(), {}))

    def write(self, body, pit=None, ref=None, origin="typed"):
        seq = self.entry.append(Draft(body, origin, pit, ref)).seq
        earlier, self.entry.job = self.entry.job, Journal(self.entry.connection).job
        reached, folds = pits_reached(self.register, earlier, self.entry.job), list(self.entry.pits())
        folded = {pit.id: summary_of(pit) for pit in folds}
        assert list(read_register(self.entry, verdicts=VerdictCache()).items()) == list(folded.items())
        assert list(
            read_register(self.entry, self.register, self.seq, VerdictCache(), reached).items()
        ) == list(folded.items())
        assert [listed.plan for listed in folded.values()] == [pit.design.plan for pit in folds]
        changed = [pit for pit in folds if pit not in self.folds]
        told = self.site_state.work_list.with_job(self.entry, written := self.entry.written[-1:])
        self.site_state = state_after(replace(self.site_state, work_list=told), self.entry, written, changed)
        work_list = WorkList.of(ScheduledPits().revised(self.entry.written), folded, self.entry.job.tests)
        assert self.site_state == read_site_state(self.entry, work_list)
        self.register, self.seq, self.folds = folded, seq, folds
        return seq

    def begun(self, number):
        plan = PlannedPit(pit=number, depth_m=1.2, floor_level_m=100, north_m=0, east_m=0)
        return pits.PitBegun(design=design_pit(plan, self.folder.site(), None, None))

    def close(self, pit, outcome="done"):
        verdict = self.entry.as_if(pit, pits.PitClosed(outcome=outcome, verdict="not_checked")).verdict
        self.write(pits.PitClosed(outcome=outcome, verdict=verdict, rules=rules_id()), pit)

    def finish(self, pit):
        self.write(pits.StageBegun(rule=StageRule(kind="finish"), dug_out=True), pit)
        self.close(pit)

    def ram(self, number):
        """Gives the pit, which conforms, and the record of its depth."""
        pit = self.write(self.begun(number))
        self.write(blows.Blow(), pit)
        depth = self.write(blows.DepthTyped(depth_m=1.2), pit)
        self.finish(pit)
        assert self.register[pit].verdict == "conforms"
        return pit, depth

    def correct(self, seq, body, pit=None):
        self.write(Correction(action="replace" if body else "void", body=body, **SIGNED), pit, seq)


@pytest.fixture
def history(tmp_path):
    write_site(folder := SiteFolder(tmp_path), RigConfig(name="A"))
    with (
        write_journal(folder.journal_file, "A", True, SimulatedClock(MORNING)) as writer,
        writer.entry() as entry,
    ):
        yield History(entry, folder)


def test_details_leave_a_closed_pit_as_it_was_and_it_is_not_folded(history, monkeypatch):
    pit, _ = history.ram("1")
    before = history.register[pit]
    details = [
        job.Alarm(code="pull_high", about=pit),
        job.AlarmAcknowledged(author="Foreman"),
        pits.Concreted(time=MORNING),
        pits.LoadTested(test=LOAD_TEST),
        job.Note(text="cracked"),
        pits.ShaftSampled(shaft=SHAFT),
    ]
    assert {body.kind for body in details} == {*REMARKS} & {*kinds_with(Trait.DETAIL)}
    for body in details:
        history.write(body, pit)
    monkeypatch.delattr("rampit_journal.read.chain.fold_pit")
    monkeypatch.delattr("rampit_journal.read.register.fold_pit")
    assert read_register(history.entry, verdicts=VerdictCache()) == {pit: before}


@pytest.mark.parametrize(
    "evidence",
    [
        pits.CentreMeasured(north_m=0.4, east_m=0, measured_from="mark"),
        pits.MoistureNoted(moisture_pct=40),
        pits.Surveyed(point=pits.BottomPoint(point="1", level_m=99.2), source=""),
    ],
)
def test_evidence_after_closing_changes_the_verdict_and_an_approval_the_state(history, evidence):
    pit, _ = history.ram("1")
    history.write(evidence, pit)
    assert history.register[pit].judgement[:3] == ("deviates", "deviates", "deviates")
    history.write(pits.PitApproved(designer="Designer", document="Letter 1"), pit)
    assert history.register[pit].judgement[:3] == ("deviates", "deviates", "approved")


def test_the_schedule_and_the_control_tests_reach_pits_closed_before_them(history, marked):
    def after(body):
        history.write(body)
        assert recalled(history) == history.register
        return [pit.verdict for pit in history.register.values()]

    history.ram("2")
    assert after(job.ScheduleRevised(pits=[PlannedPit(pit="2")])) == ["not_checked", "conforms"]
    assert after(job.ScheduleRevised(pits=[PlannedPit(pit="k-1", depth_m=1.2)])) == ["conforms", "conforms"]
    assert after(job.ScheduleRevised(pits=[PlannedPit(pit="2", depth_m=1.5)])) == ["conforms", "not_checked"]
    loose = ControlSample(place="К-1", below_bottom_m=0.3, dry_density_t_m3=1.5)
    test = job.DensityTested(report="7", limits=density_limits(1.7, None), samples=[loose])
    assert after(test) == ["deviates", "not_checked"]


def test_a_correction_after_closing_changes_the_verdict(history):
    (first, depth), (second, _) = history.ram("1"), history.ram("2")
    curves = history.site_state.curves
    history.correct(depth, None, first)
    assert history.site_state.curves != curves
    assert [history.register[pit].verdict for pit in (first, second)] == ["not_checked", "conforms"]


def test_a_pit_renumbered_before_or_after_closing_is_listed_by_its_new_number(history):
    pit = history.write(history.begun("1"))
    history.correct(pit, history.begun("2"), pit)
    history.close(pit, "left")
    assert history.register[pit].key == "2"
    history.correct(pit, history.begun("3"), pit)
    assert list(history.site_state.work_list.begun) == ["3"]


def test_a_pit_resumed_backfilled_and_rammed_anew(history):
    pit = history.write(history.begun("1"))
    history.close(pit, "left")
    history.write(pits.PitResumed(), pit)
    history.close(pit, "backfilled")
    again, _ = history.ram("1")
    assert history.site_state.work_list.begun["1"].id == again


def test_a_corrected_back_sight_changes_the_verdict_of_pits_shot_from_it(history):
    set_up = history.write(job.LevelSetUp(benchmark=BENCHMARK))
    pit = history.write(history.begun("1"))
    history.write(blows.Blow(), pit)
    history.write(blows.Blow(), pit)
    history.write(blows.LevelShot(readings_m=(1.2,)), pit, set_up)  # on a rammer 1.5 m high
    history.finish(pit)
    assert history.register[pit].verdict == "conforms"
    history.correct(set_up, job.LevelSetUp(benchmark=BENCHMARK.model_copy(update={"backsight_m": 1.0})))
    assert history.register[pit].verdict == "deviates"


@pytest.mark.parametrize("assigned", [False, True])
def test_a_set_measured_after_closing_changes_the_verdict(history, assigned):
    struck = blows.Blow(release_m=6, surface_m=0, surface_sigma_m=0.001, seated=True)
    stray = history.write(struck, origin="sensor") if assigned else None
    pit = history.write(history.begun("1"))
    blow = stray or history.write(struck, pit, origin="sensor")
    if assigned:
        history.write(blows.BlowAssigned(), pit, blow)
    history.close(pit)
    assert history.register[pit].verdict == "not_checked"
    history.write(blows.SetMeasured(bottom_m=-0.2, sigma_m=0.001), None if assigned else pit, blow, "sensor")
    assert history.register[pit].verdict == "deviates"


@pytest.fixture
def marked(history, monkeypatch):
    """The bookmark's file, left after the first pit."""
    monkeypatch.setattr(bookmark, "FEWEST_PITS", 1)
    history.ram("К-1")
    bookmark.recall_work_list(history.entry, history.folder)
    return history.folder.path / "journal.bookmark"


def recalled(history):
    return bookmark.recall_work_list(history.entry, history.folder).register


def test_a_start_reads_only_the_pits_past_the_bookmark(history, marked, monkeypatch):
    history.ram("2")
    read = []
    monkeypatch.setattr("rampit_journal.read.register.pit_key", lambda number: read.append(number) or number)
    assert recalled(history) == recalled(history) == history.register
    assert read == ["2"]


def test_a_start_takes_up_revisions_of_the_schedule_past_the_bookmark(history, marked):
    first, second = PlannedPit(pit="7", north_m=0.1, rammer="main"), PlannedPit(pit="К-8", depth_m=2)
    deeper = PlannedPit(pit="7", depth_m=3)
    for revision, expected in (((first, second), [first, second]), ((deeper,), [deeper, second])):
        history.write(job.ScheduleRevised(pits=revision))
        for _ in range(2):
            schedule = bookmark.recall_work_list(history.entry, history.folder).schedule
            assert list(schedule.items()) == list(zip(["7", "K-8"], expected, strict=True))


@pytest.mark.parametrize(
    "spoil",
    [lambda b: b"", lambda b: b[:-9], lambda b: bytes(len(b)), lambda b: b.replace(b"conforms", b"deviates")],
)
def test_a_damaged_bookmark_is_passed_over(history, marked, spoil):
    marked.write_bytes(spoil(marked.read_bytes()))
    assert recalled(history) == history.register


@pytest.mark.parametrize(("name", "other"), [("VERSION", "99.0"), ("rules_id", lambda: "99.0")])
def test_the_bookmark_of_another_release_is_made_anew(history, marked, monkeypatch, name, other):
    old = marked.read_bytes()
    monkeypatch.setattr(cache, name, other)
    assert recalled(history) == history.register
    assert marked.read_bytes() != old


def test_a_bookmark_that_cannot_be_written_is_done_without(history, marked):
    marked.unlink()
    marked.mkdir()
    assert recalled(history) == history.register


@pytest.mark.parametrize("numbers", [[], ["7", "8"]])
def test_the_bookmark_of_another_history_is_passed_over(history, marked, numbers):
    other_file = marked.with_name("restored.db")
    with write_journal(other_file, "A", True, SimulatedClock(MORNING)) as writer, writer.entry() as entry:
        other = History(entry, history.folder)
        for number in numbers:
            other.ram(number)
        assert [listed.key for listed in recalled(other).values()] == numbers


def closed_under_other_rules(history, count):
    """Pits that are 0.3 m short, and that their closing records call conforming."""
    for number in range(count):
        pit = history.entry.append(Draft(history.begun(str(number)))).seq
        passed = pits.PitClosed(outcome="done", verdict="conforms", rules="other" if number % 2 else "")
        for body in (blows.Blow(), blows.Blow(), blows.DepthTyped(depth_m=0.9), passed):
            history.entry.append(Draft(body, pit=pit))


def test_a_verdict_stored_under_other_rules_gives_way_to_the_fold(history):
    closed_under_other_rules(history, 2)
    assert [pit.verdict for pit in recalled(history).values()] == ["deviates"] * 2
    assert [pit.verdict for pit in read_register(history.entry).values()] == [None] * 2


def test_such_pits_are_folded_once_for_each_release(history, monkeypatch):
    closed_under_other_rules(history, cache.FEWEST_VERDICTS)
    first, folded, fold = recalled(history), [], history.entry.pit
    monkeypatch.setattr(history.entry, "pit", lambda pit_id: folded.append(pit_id) or fold(pit_id))
    assert (recalled(history), folded) == (first, [])
    monkeypatch.setattr(cache, "rules_id", lambda: "the next")
    assert (recalled(history), sorted(folded)) == (first, list(first))


def test_the_rules_get_a_new_name_when_one_is_changed(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(cache.works.__file__).parents[1], tmp_path / "calc")
    today = rules_id()
    monkeypatch.setattr(cache.works, "__file__", str(copy / "works/__init__.py"))
    assert rules_id.__wrapped__() == today
    rule = copy / "works/pit/checks.py"
    rule.write_text(rule.read_text().replace("<=", "<"))
    assert rules_id.__wrapped__() != today


def test_and_when_a_record_comes_to_mean_something_else(tmp_path, monkeypatch):
    copy, today = shutil.copytree(Path(job.__file__).parent, tmp_path / "records"), rules_id()
    monkeypatch.setattr("rampit_schemas.records.__file__", str(copy / "__init__.py"))
    assert rules_id.__wrapped__() == today
    losses = copy / "upkeep.py"
    losses.write_text(losses.read_text().replace('{"zero"}', '{"zero", "benchmark"}'))
    assert rules_id.__wrapped__() != today
