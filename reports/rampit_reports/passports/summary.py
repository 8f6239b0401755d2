"""The first pages: how the pits stand, what they took, each shift's output, and the control tests."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rampit_calc.works.verdict import judge
from rampit_reports.controls import ControlTest
from rampit_reports.export.context import ExportContext
from rampit_reports.export.objections import some_of
from rampit_reports.export.selection import NumberedShift
from rampit_reports.passports.passport import concrete_m3, energy_kj, takes_concrete
from rampit_reports.times import RunMoment
from rampit_reports.typesetting import Data
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.pit import Pit, PitBlow
from rampit_schemas.works.pit_phrases import is_approved

IDLE_AFTER_MIN = 10
_VERDICTS = ("conforms", "deviates", "not_checked")
_OF_FINISHED = ("approved", "owed", "questioned", "rigs")  # shown only if they hold a pit
_NOT_DONE = {"open": "unfinished", "left": "unfinished", "abandoned": "rejected", "backfilled": "rejected"}
_MOST_NAMED = 200


@dataclass
class ShiftOutput:
    """Of the chosen pits. A pit is `finished` in the shift of its last blow."""

    shift: NumberedShift
    pits: set[int] = field(default_factory=set)
    finished: int = 0
    impacts: list[RunMoment] = field(default_factory=list)

    @property
    def blows(self) -> int:
        return len(self.impacts)

    @property
    def is_whole(self) -> bool:
        return self.pits >= self.shift.pits

    @property
    def length_s(self) -> float | None:
        return self.shift.opening.seconds_to(self.shift.closing) if self.shift.closing else None

    @property
    def idle_s(self) -> float | None:
        """The long pauses. Unknown unless all the shift's pits are chosen: others' blows may fill them."""
        moments = sorted([*self.impacts, *filter(None, (self.shift.opening, self.shift.closing))])
        pauses_s = [a.seconds_to(b) for a, b in pairwise(moments)]
        if not self.is_whole or None in pauses_s:
            return None
        return sum(pause_s for pause_s in pauses_s if pause_s and pause_s > 60 * IDLE_AFTER_MIN)


class OutputByShift:
    def __init__(self, shifts: Sequence[NumberedShift]) -> None:
        self._by_chain: dict[str, list[ShiftOutput]] = {}
        self._by_pit: dict[tuple[str, int], list[ShiftOutput]] = {}
        self.blows_outside = 0
        for output in map(ShiftOutput, shifts):
            self._by_chain.setdefault(output.shift.chain, []).append(output)
            for pit_id in output.shift.pits:
                self._by_pit.setdefault((output.shift.chain, pit_id), []).append(output)

    def add(self, pit: Pit) -> None:
        for worked_in in self._by_pit.get((pit.chain, pit.id), ()):
            worked_in.pits.add(pit.id)
        output, before, seq = None, None, pit.id
        for blow in pit.blows:
            if not (before and _is_inserted(blow, before)):
                seq = pit.id if blow.time == pit.begun else blow.seq  # one inserted before the first
                output = self._shift_of(seq, pit)
            if output:
                output.pits.add(pit.id)
                output.impacts.append(output.shift.runs.moment(seq, blow.uptime_s))
            self.blows_outside += output is None
            before = blow
        if output and pit.status == "done":
            output.finished += 1

    def __iter__(self) -> Iterator[ShiftOutput]:
        return (output for outputs in self._by_chain.values() for output in outputs if output.pits)

    def _shift_of(self, seq: int, pit: Pit) -> ShiftOutput | None:
        outputs = self._by_chain.get(pit.chain, [])
        place = bisect_right(outputs, seq, key=lambda output: output.shift.seqs.start)
        return outputs[place - 1] if place and seq in outputs[place - 1].shift.seqs else None


def _is_inserted(blow: PitBlow, before: PitBlow) -> bool:
    """A blow that was remembered later has the time of the one before it."""
    return (blow.time, blow.uptime_s) == (before.time, before.uptime_s)


class PassportSummary:
    def __init__(self, context: ExportContext) -> None:
        self._context, self._output = context, OutputByShift(context.shifts)
        groups = (*_VERDICTS, *_OF_FINISHED, *_NOT_DONE.values())
        self._groups: dict[str, list[str]] = {group: [] for group in groups}
        self._disputed: dict[str, None] = {}
        self._counts: Counter[str] = Counter()
        self._energy_kj: list[float] = []
        self._concrete_m3: list[float] = []
        self._stone_m3 = 0.0

    def add(self, pit: Pit) -> None:
        self._output.add(pit)
        if disputed := self._context.overview.unsettled(pit):
            self._disputed[disputed] = None
            return
        for group, name in _groups_of(pit, self._context.lang):
            self._groups[group].append(name)
        energy, unmeasured = energy_kj(pit)
        self._counts.update(blows=len(pit.blows), ramming=pit.ramming_blows, no_energy=unmeasured)
        self._counts["uncounted"] += pit.blow_count is None
        self._energy_kj += [] if energy is None else [energy]
        self._stone_m3 += pit.stone_m3
        if takes_concrete(pit):
            volume_m3 = concrete_m3(pit)
            self._concrete_m3 += [] if volume_m3 is None else [volume_m3]
            self._counts["no_volume"] += volume_m3 is None

    def data(self) -> Data:
        context, outputs = self._context, list(self._output)
        names = ("summary", "standing", "totals", "shifts", "controls", "objections")
        verdicts = {verdict: phrase(f"words.verdict_{verdict}") for verdict in _VERDICTS}
        return {
            "labels": {name: phrase(f"passport.{name}") for name in names} | {"verdicts": verdicts},
            "job": self._job(),
            "selection": phrase("passport.selection", selection=context.selection),
            "findings": context.findings,
            "standing_headings": [phrase(f"passport.{name}") for name in ("group", "count", "numbers")],
            "standing": list(self._standing()),
            "standing_note": phrase("passport.standing_note"),
            "totals": list(self._totals()),
            "shift_headings": [
                phrase(f"passport.shift_{name}")
                for name in ("number", "opened", "foreman", "length", "pits", "blows", "rate", "idle")
            ],
            "shifts": list(map(self._shift, outputs)),
            "shift_notes": list(self._shift_notes(outputs)),
            "controls": list(map(_control, context.controls)),
            "waiver": context.waiver and phrase("acceptance.waived", **context.waiver.model_dump()),
            "objections": [objection.line for objection in context.objections],
        }

    def _job(self) -> str:
        job = self._context.site and self._context.site.job
        return ", ".join(filter(None, (job.organisation, job.name, job.location))) if job else ""

    def _standing(self) -> Iterator[Data]:
        unrammed = [plan.pit for plan in self._context.unrammed]
        disputed = {"disputed": list(self._disputed)} if self._disputed else {}
        for group, pits in (self._groups | disputed | {"unrammed": unrammed}).items():
            if group in _OF_FINISHED and not pits:
                continue
            yield {
                "group": group,
                "words": phrase(f"passport.group_{group}"),
                "count": str(len(pits)),
                "pits": "" if group == "conforms" else some_of(pits, _MOST_NAMED),
            }

    def _totals(self) -> Iterator[tuple[Phrase, str, Phrase | str]]:
        counts, lang = self._counts, self._context.lang
        energy_mj = sum(self._energy_kj) / 1000 if self._energy_kj else None
        concrete = sum(self._concrete_m3) if self._concrete_m3 else None
        no_energy = phrase("passport.no_energy", n=counts["no_energy"]) if counts["no_energy"] else ""
        basis = "passport.no_volume" if counts["no_volume"] else "passport.by_imprint"
        short = phrase("backup.uncounted", n=counts["uncounted"]) if counts["uncounted"] else ""
        yield phrase("passport.ramming_blows"), str(counts["ramming"]), short
        yield phrase("passport.finishing_blows"), str(counts["blows"] - counts["ramming"]), short
        yield phrase("passport.total_energy"), number(energy_mj, lang, ".2f"), no_energy
        yield phrase("passport.stone"), number(self._stone_m3, lang, ".2f"), ""
        yield phrase("passport.concrete"), number(concrete, lang, ".2f"), phrase(basis, n=counts["no_volume"])

    def _shift(self, output: ShiftOutput) -> tuple[object, ...]:
        shift, length_s, idle_s = output.shift, output.length_s, output.idle_s
        rate = 3600 * output.finished / length_s if length_s and length_s > 0 and output.is_whole else None
        many_rigs = self._context.overview.several_rigs
        return (
            f"{shift.rig} / {shift.number}" if many_rigs else str(shift.number),
            shift.opened,
            shift.foreman,
            _hours(length_s),
            str(output.finished),
            str(output.blows),
            number(rate, self._context.lang, ".1f"),
            _hours(idle_s),
        )

    def _shift_notes(self, outputs: list[ShiftOutput]) -> Iterator[Phrase]:
        if outputs:
            yield phrase("passport.idle_note", minutes=IDLE_AFTER_MIN)
        if any(not output.is_whole for output in outputs):
            yield phrase("passport.part_of_shift")
        if any(
            o.is_whole and (o.idle_s is None or (o.shift.closing and o.length_s is None)) for o in outputs
        ):
            yield phrase("journal.durations_unknown")
        if self._output.blows_outside:
            yield phrase("passport.outside_shifts", n=self._output.blows_outside)


def _groups_of(pit: Pit, lang: Lang) -> Iterator[tuple[str, str]]:
    """Each group that it is counted in, and how it is named there."""
    judged = judge(pit)
    yield _NOT_DONE.get(pit.status, judged.verdict), pit.number
    if pit.status != "done":
        return
    marks = {"approved": is_approved(pit), "owed": bool(pit.owed), "questioned": judged.questioned}
    yield from ((group, pit.number) for group, holds in marks.items() if holds)
    if judged.own != judged.verdict:
        yield "rigs", f"{pit.number} ({text(f'words.verdict_{judged.own}', lang)})"


def _hours(seconds: float | None) -> str:
    if seconds is None or seconds < 0:
        return UNKNOWN
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}:{minutes:02}"


def _control(control: ControlTest) -> Data:
    return {
        "title": control.title,
        "verdict": control.verdict,
        "outcome": None if control.found == control.verdict and not control.withdrawn else control.outcome,
        "figures": [*control.figures, *control.replaced],
        "results": list(map(vars, control.results)),
    }
