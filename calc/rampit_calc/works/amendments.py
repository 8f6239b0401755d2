"""Puts each correction into words, with the value that it replaced."""

from collections.abc import Iterator, Sequence

from rampit_calc.works.corrections import in_order
from rampit_calc.works.header import field_changes, field_values
from rampit_schemas.clock import marked
from rampit_schemas.records import Body, Correction, Record, blows, header, job, pits
from rampit_schemas.records.corrections import Move
from rampit_schemas.texts import Phrase, catalogue, phrase
from rampit_schemas.works.pit_events import Amendment

_PLANNED = ("depth_m", "floor_level_m", "kind", "stone_m3", "rammer")


def amendments(records: Sequence[Record]) -> list[Amendment]:
    fixes = [
        (record, fix)
        for record in records
        if isinstance(fix := record.body, Correction) or (isinstance(fix, blows.BlowAssigned) and fix.author)
    ]
    if not fixes:
        return []
    wording = _Wording(records)
    return [
        Amendment(
            seq=record.seq,
            time=record.time,
            time_doubtful=record.time_doubtful,
            author=fix.author,
            reason=fix.reason,
            change=wording.change(record, fix, original),
            original=original,
        )
        for record, fix in fixes
        if (original := wording.original(record, fix))
    ]


def entry_words(record: Record) -> Phrase:
    """What kind of entry it is, and of what time."""
    return phrase("correction.entry", what=_what(record.body), at=_at(record))


class _Wording:
    """Takes the corrections in turn. Blows go by the numbers that they have now."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._by_seq = {record.seq: record for record in records}
        self._changes: dict[int, Phrase] = {}
        self._replacements: dict[int, dict[int, Body]] = {}
        self._set_ups = {record.seq: [record.ref] for record in records}  # of a shot, the latest last
        self._blows_before, count = {}, 0
        for record, stands in in_order(records):
            self._blows_before[record.seq] = count
            count += stands and isinstance(record.body, blows.Blow)

    def original(self, record: Record, fix: Correction | blows.BlowAssigned) -> Record | None:
        """What a move or an insertion goes by may lie in another pit."""
        if isinstance(fix, blows.BlowAssigned):
            return self._by_seq.get(record.ref or 0)
        if fix.action in ("move", "insert", "insert_after", "set_up"):
            return self._by_seq.get((fix.after if fix.action == "insert" else record.ref) or 0, record)
        return self._by_seq.get(fix.undoes or record.ref or 0)

    def change(self, record: Record, fix: Correction | blows.BlowAssigned, original: Record) -> Phrase:
        if isinstance(fix, blows.BlowAssigned):
            words = phrase("correction.assigned", at=_at(original))
        elif fix.move:
            words = _moved(fix.move, record.pit)
        elif fix.shots:
            words = self._read_from(record.ref, fix.shots)
        elif fix.action == "insert_after":
            words = phrase("correction.blow_inserted", at=_at(original))
        elif fix.action == "insert" and fix.body:
            words = self._with_values(phrase("correction.inserted", what=_what(fix.body)), fix.body, record)
        elif fix.action == "undo":
            self._replacements.get(record.ref or 0, {}).pop(original.seq, None)
            for shot in original.body.shots if isinstance(original.body, Correction) else ():
                self._set_ups.get(shot, [None]).pop()
            what = self._changes.get(original.seq)
            what = what or self._with_values(entry_words(original), self._body(original), original)
            words = phrase("correction.undone", what=what)
        elif fix.body:
            words = _replaced(original, self._body(original), fix.body)
            self._replacements.setdefault(original.seq, {})[record.seq] = fix.body
        elif isinstance(body := self._body(original), pits.PitBegun):
            words = phrase("correction.cancelled", pit=body.design.plan.pit)
        else:
            voided = phrase("correction.voided", what=_what(body), at=_at(original))
            words = self._with_values(voided, body, original)
        self._changes[record.seq] = words
        return words

    def _read_from(self, set_up: int | None, shots: tuple[int, ...]) -> Phrase:
        """The shots may since have gone to another pit."""
        was = None
        for seqs in filter(None, map(self._set_ups.get, shots)):
            was = seqs[-1]
            seqs.append(set_up)
        found = (self._by_seq.get(seq or 0) for seq in (was, set_up))
        old, new = (_value(self._body(record) if record else job.LevelSetUp()) for record in found)
        words = phrase("correction.other_set_up", n=len(shots), old=old, new=new)
        if first := self._by_seq.get(shots[0]):
            return self._with_values(phrase("correction.from_shot", words=words), self._body(first), first)
        return words

    def _body(self, record: Record) -> Body:
        """As the corrections so far have left it."""
        first = record.body.body if isinstance(record.body, Correction) else None
        return [first or record.body, *self._replacements.get(record.seq, {}).values()][-1]

    def _with_values(self, words: Phrase, body: Body, record: Record) -> Phrase:
        values = [value] if (value := _value(body) or entry_value(body)) else []
        if isinstance(body, _AMONG_BLOWS) and (count := self._blows_before.get(record.seq)) is not None:
            values.append(phrase("correction.after_blow" if count else "correction.before_blows", n=count))
        return phrase("correction.with_values", words=words, values=tuple(values)) if values else words


_AMONG_BLOWS = blows.Blow | blows.LevelShot | blows.DepthTyped | pits.StageBegun | pits.RammerChanged


def _moved(move: Move, pit_id: int | None) -> Phrase:
    which = phrase(
        "correction.one_blow" if move.first_blow == move.last_blow else "correction.blows",
        first=move.first_blow,
        last=move.last_blow,
    )
    key = "correction.moved_in" if pit_id == move.to_pit else "correction.moved_out"
    return phrase(key, blows=which, old=move.from_number, new=move.to_number)


def _replaced(original: Record, was: Body, now: Body) -> Phrase:
    match was, now:
        case pits.PitBegun() as old, pits.PitBegun() as new:
            changes = tuple(_design_changes(old, new)) or (phrase("correction.tied"),)
            return changes[0] if len(changes) == 1 else phrase("correction.several", changes=changes)
        case blows.LevelShot(readings_m=old_m), blows.LevelShot(readings_m=new_m):
            return phrase("correction.readings", old=_listed(old_m), new=_listed(new_m))
        case job.LevelSetUp(benchmark=before), job.LevelSetUp(benchmark=after) if (
            before and after and (before.name, before.level_m) == (after.name, after.level_m)
        ):
            return phrase("correction.backsight", old=before.backsight_m, new=after.backsight_m)
        case job.ShiftOpened(), job.ShiftOpened():
            fields = field_changes(dict(was), dict(now)) or phrase("header.as_first")
            return phrase("header.of_shift", at=marked(original.time, original.time_doubtful), changes=fields)
    return phrase("correction.replaced", what=_what(was), at=_at(original), old=_value(was), new=_value(now))


def _design_changes(was: pits.PitBegun, now: pits.PitBegun) -> Iterator[Phrase]:
    old, new = (
        design.plan.model_copy(update={"stone_m3": design.plan.stone_m3 or design.idle_stone_m3})
        for design in (was.design, now.design)
    )
    if old.pit != new.pit:
        yield phrase("correction.renumbered", old=old.pit, new=new.pit)
    for name in _PLANNED:
        if getattr(old, name) != getattr(new, name):
            yield phrase(f"correction.new_{name}", old=getattr(old, name), new=getattr(new, name))
    if was.trial != now.trial:
        yield phrase("correction.now_trial" if now.trial else "correction.no_trial")


def _value(body: Body) -> Phrase | None:
    """Of a record of the work."""
    match body:
        case blows.Blow(drop_m=float(drop_m)):
            return phrase("correction.drop", drop_m=drop_m)
        case blows.LevelShot():
            return phrase(f"correction.on_{body.on}", readings=_listed(body.readings_m))
        case blows.DepthTyped():
            return phrase("correction.metres", value=body.depth_m)
        case pits.StageBegun(rule=rule):
            parts = [phrase("journal.dug_out" if body.dug_out else f"words.stage_{rule.kind}")]
            parts += [phrase("correction.volume", value=rule.volume_m3)] if rule.volume_m3 else []
            parts += [_quoted(body.material)] if body.material else []
            return phrase("correction.parts", parts=tuple(parts))
        case pits.RammerChanged():
            return phrase("correction.rammer", name=body.name, mass_t=body.rammer.mass_t)
        case pits.PitBegun():
            return _quoted(body.design.plan.pit)
        case pits.PitClosed():
            status = phrase(f"words.status_{body.outcome}")
            return phrase("correction.parts", parts=(status, _quoted(body.reason))) if body.reason else status
        case job.LevelSetUp(benchmark=job.Benchmark() as mark):
            return phrase("correction.benchmark", **dict(mark))
        case job.LevelSetUp():
            return phrase("correction.no_benchmark")
    return None


def entry_value(body: Body) -> Phrase | None:
    """The value of what was entered about a pit."""
    match body:
        case job.Note():
            return _quoted(body.text)
        case pits.CentreMeasured():
            return phrase("correction.offsets", north_mm=body.north_m * 1000, east_mm=body.east_m * 1000)
        case pits.MoistureNoted():
            return phrase("correction.moisture", moisture_pct=body.moisture_pct, water_m3=body.water_m3)
        case pits.Surveyed(point=point):
            return phrase(
                "correction.point", level_m=point.level_m, north_m=point.north_m, east_m=point.east_m
            )
        case pits.PitApproved():
            return phrase("correction.parts", parts=(_quoted(body.designer), _quoted(body.document)))
        case pits.Concreted():
            return phrase("journal.text", text=marked(body.time, False))
        case pits.ShaftSampled(shaft=shaft):
            return phrase("correction.shaft", n=len(shaft.samples), density=shaft.natural_dry_density_t_m3)
        case pits.LoadTested(test=test):
            load_kn = max(reading.load_kn for reading in test.readings)
            return phrase("correction.load_test", n=len(test.readings), load_kn=load_kn)
        case header.HeaderCorrected(values=values):
            return phrase("correction.parts", parts=field_values(values.model_dump(exclude_none=True)))
    return None


def _what(body: Body) -> Phrase:
    name = f"a_{body.kind}"
    return phrase(f"correction.{name}" if name in catalogue("correction") else "correction.an_entry")


def _at(record: Record) -> str:
    return marked(record.time, record.time_doubtful, "%H:%M:%S")


def _quoted(text: str) -> Phrase:
    return phrase("correction.quoted", text=text)


def _listed(readings_m: tuple[float, ...]) -> tuple[Phrase, ...]:
    return tuple(phrase("correction.reading", value=reading) for reading in readings_m)
