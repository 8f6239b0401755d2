"""Turns a correction, as a person words it, into a command, and says what it changed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

from pydantic import ValidationError

from rampit_calc.works.corrections import corrected
from rampit_journal import Chain, Journal
from rampit_journal.read.register import read_register
from rampit_reports.export.selection import read_shifts
from rampit_reports.source import read_site
from rampit_schemas.api import commands
from rampit_schemas.errors import QueriedError, RampitError, cause_of
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit
from rampit_services.entries import naming
from rampit_services.entries.outcome import outcome_of
from rampit_services.entries.sending import CommandSender, find_pit, home_chain, is_at_home

_UNITS = ("_m", "_m3", "_pct", "_c")
# What is typed for a command's field, where that is not the flag of the same name.
_TYPED_AS = {
    "readings_m": phrase("correct.staff_reading"),
    "records": phrase("correct.chosen"),
    "blows": phrase("correct.chosen"),
    "pit": phrase("correct.number"),
    "rammer": phrase("correct.rammer"),
}


@dataclass(frozen=True)
class Corrector:
    """Each method makes one correction. Pits go by their numbers, and figures may come as typed."""

    sender: CommandSender
    author: str
    reason: str

    def undo(self, number: str | None) -> list[Phrase]:
        if number is None and not is_at_home(self.sender.folder):
            raise RampitError("correcting.undo_which_pit")
        return self._send(commands.Undo, number)

    def withdraw(
        self, number: str, readings: str | None, blows: str | None, stages: str | None, entries: str | None
    ) -> list[Phrase]:
        pit = self._pit(number)
        if not (readings or blows or stages or entries):
            raise RampitError("correct.give_any", flags="--reading, --blows, --stage, --entry")
        struck = [
            *(shot.seq for shot in naming.readings(pit, readings)),
            *(blow.seq for blow in naming.spans(pit.blows, blows, "blows")),
            *(stage.seq for stage in naming.spans(pit.stages, stages, "stages")),
            *(entry.seq for entry in naming.spans(pit.entries, entries, "entries")),
        ]
        if pit.id in struck:
            raise RampitError("correct.first_stage")
        return self._send(commands.VoidRecords, number, records=struck)

    def reading(
        self,
        number: str,
        which: str,
        staff_m: Sequence[str] | None,
        depth_m: str | None,
        backsight_m: str | None,
        confirmed: bool,
    ) -> list[Phrase]:
        _one_of(staff_m=staff_m, depth_m=depth_m, backsight_m=backsight_m)
        if backsight_m is not None:
            return self.set_up(number, which, False, confirmed, backsight_m=backsight_m)
        shot = naming.reading(self._pit(number), which)
        if bool(shot.readings_m) == (depth_m is not None):
            raise RampitError("correct.is_a_shot" if shot.readings_m else "correct.is_taped")
        if depth_m is not None:
            return self._send(
                commands.CorrectDepth, number, record=shot.seq, depth_m=depth_m, confirmed=confirmed
            )
        return self._send(
            commands.CorrectReadings, number, record=shot.seq, readings_m=staff_m, confirmed=confirmed
        )

    def set_up(
        self, number: str, which: str, withdraw: bool, confirmed: bool, **values: object
    ) -> list[Phrase]:
        _any_of(**values, withdraw=withdraw or None)
        shot = self._shot(number, which)
        if not withdraw:
            return self._send(commands.CorrectSetUp, number, record=shot, confirmed=confirmed, **values)
        for name, value in values.items():
            _one_of(**{name: value}, withdraw=True)
        pit_id = self._pit(number).id
        with self._at_rig("correcting.set_up_at_rig") as chain:
            set_up = next(record.ref for record in corrected(chain.pit_records(pit_id)) if record.seq == shot)
        if set_up is None:
            raise RampitError("correcting.no_set_up")
        return self._send(commands.VoidRecords, number, records=[set_up])

    def add_set_up(self, number: str, which: str, **values: object) -> list[Phrase]:
        return self._send(commands.InsertSetUp, number, before=self._shot(number, which), **values)

    def dug_out(self, number: str, before: int | None) -> list[Phrase]:
        shot = None if before is None else naming.numbered(self._pit(number).shots, before, "readings")
        return self._send(commands.InsertDugOut, number, before=shot and shot.seq)

    def outcome(self, number: str, outcome: str) -> list[Phrase]:
        """If the pit that holds the number cannot be meant, an earlier one that was backfilled is."""
        with read_site(self.sender.folder.path) as journal:
            found = find_pit(self.sender.folder, journal, number, self.sender.rig)
            pit, others = found.summary, read_register(found.chain).values()
        earlier = (each for each in others if each.key == pit.key and each.id != pit.id)
        if pit.status in ("open", outcome) and any(each.status == "backfilled" for each in earlier):
            raise RampitError("correcting.number_used_again", pit=pit.number)
        return self._send(commands.CorrectOutcome, number, outcome=outcome)

    def add_reading(
        self, number: str, zero: bool, after: int | None, stage: int | None, changed: bool, **values: object
    ) -> list[Phrase]:
        _one_of(zero=zero, after=after, stage=stage)
        _one_of(staff_m=values["readings_m"], depth_m=values["depth_m"])
        place = naming.place(self._pit(number), 0 if zero else after, stage)
        if changed:
            with read_site(self.sender.folder.path) as journal:
                place = naming.change_after(
                    find_pit(self.sender.folder, journal, number, self.sender.rig), place
                )
        return self._send(commands.InsertReading, number, after=place, **values)

    def add_blow(self, number: str, after: int | None, stage: int | None, drop_m: str | None) -> list[Phrase]:
        _one_of(after=after, stage=stage)
        place = naming.place(self._pit(number), after, stage)
        return self._send(commands.InsertBlow, number, after=place, drop_m=drop_m)

    def portion(self, number: str, which: int, **values: object) -> list[Phrase]:
        _any_of(**values)
        portions = [stage for stage in self._pit(number).stages if stage.kind == "portion"]
        record = naming.numbered(portions, which, "portions").seq
        return self._send(commands.CorrectPortion, number, record=record, **values)

    def renumber(self, number: str, new: str | None) -> list[Phrase]:
        """Without a `new` number, it ties the pit to the row with its own."""
        return self._send(commands.RenumberPit, number, pit=self._pit(number).number if new is None else new)

    def design(self, number: str, **values: object) -> list[Phrase]:
        _any_of(**values)
        return self._send(commands.CorrectDesign, number, **values)

    def cancel(self, number: str) -> list[Phrase]:
        return self._send(commands.CancelPit, number)

    def move(self, number: str, blows: str, volume_m3: str | None, **to: object) -> list[Phrase]:
        _one_of(**to)
        first, last = naming.span(self._pit(number).blows, blows, "blows")
        ends = {"first": first.seq, "last": last and last.seq}
        return self._send(commands.MoveBlows, number, volume_m3=volume_m3, **ends, **to)

    def strays(self, blows: str, to_pit: str | None, withdraw: bool) -> list[Phrase]:
        _one_of(to_pit=to_pit, withdraw=withdraw)
        with self._at_rig("correct.strays_at_rig") as chain:
            listed = [blow for rig in Journal(chain.connection).rigs for blow in rig.stray_blows()]
        picked = naming.spans(listed, blows, "stray_blows")
        if any(blow.chain != chain.id for blow in picked):
            raise RampitError("correct.strays_at_rig")
        chosen = [blow.seq for blow in picked]
        if withdraw:
            return self._send(commands.VoidRecords, None, records=chosen)
        return self._send(commands.AssignBlows, to_pit, blows=chosen)

    def rammer(self, number: str, first: int, name: str) -> list[Phrase]:
        blow = naming.numbered(self._pit(number).blows, first, "blows")
        return self._send(commands.CorrectRammer, number, first=blow.seq, rammer=name)

    def header(self, number: str | None, **values: object) -> list[Phrase]:
        if self.sender.rig and number is None:
            raise RampitError("correct.rig_without_pit")
        return self._send(commands.CorrectHeader, number, **values)

    def shift(self, number: str | None, which: int | None, **values: object) -> list[Phrase]:
        _any_of(**values)
        if number is not None:
            _one_of(pit=number, shift=which)
        with self._at_rig("correct.shift_at_rig") as chain:
            record = (
                None if which is None else naming.numbered(read_shifts(chain), which, "shifts").seqs.start
            )
        if number is not None and (record := self._pit(number).shift_id) is None:
            raise RampitError("correct.outside_shifts", pit=number)
        return self._send(commands.CorrectShift, None, record=record, **values)

    def _pit(self, number: str) -> Pit:
        with read_site(self.sender.folder.path) as journal:
            return find_pit(self.sender.folder, journal, number, self.sender.rig).pit()

    def _shot(self, number: str, which: str) -> int:
        """For a correction of the set-up that it was read from."""
        if not is_at_home(self.sender.folder):
            raise RampitError("correcting.set_up_at_rig")
        if not (shot := naming.reading(self._pit(number), which)).readings_m:
            raise RampitError("correct.not_levelled")
        return shot.seq

    @contextmanager
    def _at_rig(self, refusal: str) -> Iterator[Chain]:
        """For what an office cannot correct."""
        with read_site(self.sender.folder.path) as journal:
            if (chain := home_chain(self.sender.folder, journal)) is None:
                raise RampitError(refusal)
            yield chain

    def _send(self, model: type[commands.BaseCommand], number: str | None, **values: object) -> list[Phrase]:
        given = {
            name: _with_points(value) if name.endswith(_UNITS) else value for name, value in values.items()
        }
        try:
            command = model.model_validate(given | {"author": self.author, "reason": self.reason})
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            raise RampitError(
                "value.at_key", key=_TYPED_AS.get(name, _flag(name)), cause=cause_of(fault)
            ) from None
        try:
            if number is None:
                records = self.sender.send(cast(commands.Command, command))
            else:
                records = self.sender.send_for_pit(number, cast(commands.PitCommand, command))
        except QueriedError as query:
            raise RampitError("correct.queried", question=query.phrase) from None
        with read_site(self.sender.folder.path) as journal:
            return list(outcome_of(records, journal))


def _with_points(figure: object) -> object:
    if isinstance(figure, list):
        return [_with_points(each) for each in figure]
    return figure.replace(",", ".").replace("−", "-") if isinstance(figure, str) else figure


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _one_of(**options: object) -> None:
    if sum(value is not None and value is not False for value in options.values()) != 1:
        raise RampitError("correct.give_one", flags=", ".join(map(_flag, options)))


def _any_of(**options: object) -> None:
    if all(value is None for value in options.values()):
        raise RampitError("correct.give_any", flags=", ".join(map(_flag, options)))
