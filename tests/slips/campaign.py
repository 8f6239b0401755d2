"""Rams a job of seeded pits, judges each, mends its record, and sets it beside a faultless twin."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from tests.slips import truth
from tests.slips.catalogue import draw
from tests.slips.crew import Crew
from tests.slips.evidence import Reader
from tests.slips.haste import hastened
from tests.slips.mending import Engineer
from tests.slips.rig import Rig
from tests.slips.views import Views
from tests.slips.yard import arrive

_SAME_DEPTH_M = 0.0015
_IN_MEMORY = Path("/dev/shm")


@dataclass
class Outcome:
    """Of one pit. `breaches` are past the margin of honest measuring; `within` is inside every limit."""

    seed: int
    kind: str
    way: str
    slips: list[str]
    breaches: list[str]
    within: bool
    shown: list[str]
    verdict: str
    findings: list[str]
    state: str = ""
    mended: bool | None = None  # None if there was nothing to mend
    unlike_twin: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)
    crashes: list[str] = field(default_factory=list)
    views: set[str] = field(default_factory=set)
    story: list[str] = field(default_factory=list)

    @property
    def passed(self):
        return self.verdict == "conforms" or self.state == "approved"

    @property
    def wrongly_conforms(self):
        return self.passed and bool(self.breaches and self.shown)

    @property
    def unseen(self):
        return self.passed and bool(self.breaches) and not self.shown

    @property
    def faultless(self):
        return not self.slips and self.within

    @property
    def questioned(self):
        return self.faultless and not self.passed


def run_job(seeds, *, forced=None, mend=True, on_paper=False, tell=False, haste=hastened):
    """The seeds must be of one job. `forced` gives by seed the slips to make in place of its own."""
    scratch = TemporaryDirectory(prefix="slips-", dir=_IN_MEMORY if _IN_MEMORY.is_dir() else None)
    drawn = [draw(seed, (forced or {}).get(seed)) for seed in seeds]
    with scratch as folder, haste(), ExitStack() as stack:
        rig, twin = (
            stack.enter_context(Rig(Path(folder, name), drawn[0][0].site)) for name in ("rig", "twin")
        )
        views = Views(rig, Path(folder, "office"))
        pits = [_ram(rig, order, slips) for order, slips in drawn]
        _compare_views(views, pits, "as rammed", on_paper)
        if mend:
            for outcome, crew, pit_id in pits:
                _mend(rig, twin, outcome, crew, pit_id)
            _compare_views(views, pits, "as mended", on_paper)
    for outcome, crew, _ in pits:
        outcome.story = [str(crew.order), *crew.keys.story] if tell else []
    return [outcome for outcome, _, _ in pits]


def _ram(rig, order, slips):
    arrive(rig, order)
    crew = Crew(rig, order, slips, Random(f"{order.seed} work"))
    crew.work()
    pit, world = rig.state.pit, crew.world
    outcome = Outcome(
        seed=order.seed,
        kind="trial" if order.trial else order.kind,
        way=order.way,
        slips=[slip.name for slip in slips if slip.happened],
        breaches=truth.breaches(world, truth.MARGINS[order.way]),
        within=not truth.breaches(world, truth.NO_MARGIN),
        shown=Reader(order, crew.keys.journal, pit.id).found,
        verdict=pit.verdict,
        findings=_findings(pit),
    )
    _leave_out_the_approved(outcome, order, crew.keys.journal, pit.id)
    outcome.crashes += _tidy_up(rig)
    return outcome, crew, pit.id


def _leave_out_the_approved(outcome, order, journal, pit_id):
    """An approved pit passes wrongly only by what came to light after the signature."""
    signed = next((k for k, taken in enumerate(journal) if taken.step.do == "approve_pit"), None)
    if signed is not None:
        known = Reader(order, journal[:signed], pit_id).found
        outcome.shown = [flaw for flaw in outcome.shown if flaw not in known]
        outcome.breaches = [words for words in outcome.breaches if words.startswith(("centre", "density"))]


def _tidy_up(rig):
    """So that no pit's slips reach the next. Gives the crashes since the last time."""
    if rig.site_state.open_pit:
        rig.send({"do": "close_pit", "outcome": "left"})
    if rig.site_state.shift:
        rig.send({"do": "close_shift"})
    rig.clock.advance(3600)
    crashes, rig.crashes = rig.crashes, []
    return crashes


def _findings(pit):
    owed = [check for check in pit.checks if check.verdict == "not_checked"]
    all_checks = (*pit.checks, *pit.wider_checks, *getattr(pit, "test_checks", ()))
    return [str(check) for check in (*owed, *(check for check in all_checks if check.verdict == "deviates"))]


def _compare_views(views, pits, when, on_paper):
    said, states = views.look(on_paper=on_paper)
    for outcome, _, pit_id in pits:
        verdicts = said[pit_id] | ({} if outcome.state else {"rig at closing": outcome.verdict})
        outcome.state = outcome.state or states[pit_id]
        outcome.views |= verdicts.keys()
        if len(set(verdicts.values())) > 1:
            outcome.disagreements.append(f"{when}: {verdicts}")


def _mend(rig, twin, outcome, crew, pit_id):
    keys = crew.keys
    as_it_was = [(step, step.command) for step in keys.work] == [(t.step, t.command) for t in keys.journal]
    if not outcome.slips or (as_it_was and not keys.undone):
        return
    work, faultless = _record_faultlessly(twin, crew)
    rig.edit_site(crew.order.site)
    engineer = Engineer(rig, keys, work, pit_id)
    engineer.mend()
    mended = rig.pit(pit_id)
    outcome.crashes += _tidy_up(rig) + _tidy_up(twin)
    outcome.corrections = engineer.commands
    outcome.unlike_twin = [*_differences(mended, faultless)]
    outcome.mended = not outcome.unlike_twin
    if outcome.unlike_twin:
        outcome.unlike_twin += engineer.refused
    keys.tell(
        f"mended: {mended.verdict} {_findings(mended)}\ntwin: {faultless.verdict} {_findings(faultless)}"
    )


def _record_faultlessly(twin, crew):
    """The same physical work, entered without a slip. Gives the steps that a rig takes, and the pit."""
    arrive(twin, crew.order)
    work, events = [], []
    for step in crew.keys.work:
        if step.event:
            events.append((step.event, step.advice))
        else:
            if events:
                twin.sense(*events)
                events.clear()
            twin.clock.advance(step.t_s - twin.clock.monotonic())
            if not twin.send(step.command, step.advice):
                continue
        work.append(step)
    return work, twin.state.pit


def _differences(mended, faultless):
    ours, theirs = _results(mended), _results(faultless)
    for name, value in ours.items():
        if value != theirs[name]:
            yield f"{name}: {value} for {theirs[name]}"
    if ours["stages"] == theirs["stages"]:
        for blow, other in zip(mended.blows, faultless.blows, strict=True):
            known = (blow.depth_m is not None) + (other.depth_m is not None)
            if known == 1 or (known and abs(blow.depth_m - other.depth_m) > _SAME_DEPTH_M):
                yield f"depth: {blow.depth_m} for {other.depth_m} at blow {blow.number}"
                return


def _results(pit):
    plan = pit.design.plan
    return {
        "verdict": pit.verdict,
        "status": pit.status,
        "design": (plan.pit, plan.kind, plan.depth_m, plan.stone_m3, plan.floor_level_m),
        "stages": [
            (stage.kind, len(stage.blows), stage.rule.volume_m3, stage.dug_out) for stage in pit.stages
        ],
        "rammers": [blow.rammer.mass_t for blow in pit.blows[:1] + pit.blows[-1:]],
    }
