"""All that the journal holds about one pit: verdict, remarks, and its blows with the shots among them."""

from collections.abc import Iterator

from rich.text import Text

from rampit_schemas.clock import marked
from rampit_schemas.records.job import Note
from rampit_schemas.works.pit import Check, Pit, PitBlow, PitShot, Stage
from rampit_schemas.works.pit_phrases import (
    alarm_phrase,
    all_findings,
    approval_phrases,
    check_phrase,
    finding_phrase,
    loss_phrase,
    remedy_for,
)
from rampit_tui.panels.bars import standing_of
from rampit_tui.panels.layout import fitted, wrapped
from rampit_tui.view import View, capital, day_and_time

_COLUMNS = (("number", 4), ("time", 10), ("drop", 9), ("set", 11), ("depth", 10), ("pull", 9))
_TABLE_WIDTH = sum(width for _, width in _COLUMNS) + 2


def summary_lines(view: View, pit: Pit, width: int) -> list[Text]:
    title = Text.assemble((f" {view.say('tui.pit', pit=pit.number)}  ", "bold"))
    title += standing_of(view, pit.status, pit.verdict).text
    lines = [title, *_hanging([Text(fact) for fact in _facts(view, pit)], width)]
    for key, entries in (
        ("listing.findings", [check_line(view, check, pit) for check in all_findings(pit)]),
        ("listing.owed", [check_line(view, check, pit) for check in pit.owed]),
        ("tui_pit.checks", _kept(view, pit, pit.checks)),
        ("tui_pit.wider_checks", _kept(view, pit, [*pit.wider_checks, *pit.test_checks])),
        ("passport.added_rules", _kept(view, pit, pit.added_checks)),
        ("tui_pit.alarms", list(_alarms(view, pit))),
        ("tui_pit.notes", [Text(_signed(note)) for note in pit.notes]),
        ("tui_pit.corrections", list(_corrections(view, pit))),
    ):
        if entries:
            lines += [Text(), _heading(view, view.say(key), width), *_hanging(entries, width)]
    return lines


def blow_lines(view: View, pit: Pit, width: int) -> list[Text]:
    headings = zip(*(view.say(f"tui_pit.{name}").split("\n") for name, _ in _COLUMNS), strict=True)
    style = f"{view.palette.accent} on {view.palette.panel}"
    ends = (view.say("tui_pit.source"), "")
    lines = [
        fitted(_cells(list(cells), end), width, style) for cells, end in zip(headings, ends, strict=True)
    ]
    for place, stage in enumerate(pit.stages):
        until = pit.stages[place + 1].seq if place + 1 < len(pit.stages) else None
        lines.append(_heading(view, stage_words(view, stage), width))
        loose = [
            s for s in pit.shots if not s.blow and stage.seq < s.seq and (until is None or s.seq < until)
        ]
        lines += _shots(view, loose, width)
        for blow in stage.blows:
            lines += _blow(view, blow, width)
            lines += _shots(view, [shot for shot in pit.shots if shot.blow == blow.number], width)
    return lines


def shot_words(view: View, shot: PitShot) -> str:
    readings = "; ".join(view.figure(reading, 4) for reading in shot.readings_m)
    parts = [view.say(f"tui_pit.shot_{shot.on}", readings=readings)]
    if shot.on in ("rammer", "bottom"):
        parts.append(view.say("tui_pit.gives", depth_m=shot.depth_m))
    if shot.source == "typed" and shot.readings_m:
        parts.append(view.say("words.source_typed"))
    return " · ".join(parts)


def _heading(view: View, words: str, width: int) -> Text:
    rule = "─" * max(width - len(words) - 3, 0)
    return Text.assemble((f" {capital(words)} ", f"bold {view.palette.accent}"), (rule, view.palette.line))


def _hanging(entries: list[Text], width: int, indent: int = 1) -> list[Text]:
    return [
        Text(" " * (indent + 2 * bool(place))) + line
        for entry in entries
        for place, line in enumerate(wrapped(entry, width - indent - 3))
    ]


def _facts(view: View, pit: Pit) -> Iterator[str]:
    until = day_and_time(pit.closed, pit.closed_doubtful) if pit.closed else "…"
    shift = f" · {view.say('tui.shift_of', foreman=pit.shift.foreman)}" if pit.shift else ""
    yield f"{day_and_time(pit.begun, pit.begun_doubtful)} – {until}{shift}"
    yield view.say("tui_pit.result", blows=pit.blow_count, depth_m=pit.depth_m, design_m=pit.design_depth_m)
    rammer = pit.rammer
    yield view.say("tui_pit.rammer", mass_t=rammer.mass_t, base_m=rammer.base_m, drop_m=rammer.drop_m)
    yield from map(capital, _noted(view, pit))


def _noted(view: View, pit: Pit) -> Iterator[str]:
    say = view.say
    noted = (
        pit.simulated and say("words.simulated"),
        pit.lacks and loss_phrase(pit).render(view.lang),
        pit.trial and say("journal.trial"),
        pit.floor_level_m is not None and say("tui_pit.floor", level_m=pit.floor_level_m),
        pit.moisture_pct is not None and say("tui_pit.moisture", moisture_pct=pit.moisture_pct),
        pit.water_m3 and say("journal.water_added", water_m3=pit.water_m3),
        pit.bottom_level_m is not None and say("tui_pit.bottom", level_m=pit.bottom_level_m),
        pit.concreted and say("tui_pit.concreted", time=day_and_time(pit.concreted, pit.concreted_doubtful)),
        pit.shaft and say("tui_pit.shaft", count=len(pit.shaft.samples)),
        pit.load_tests and say("tui_pit.load_tests", count=len(pit.load_tests)),
        pit.gaps and say("journal.gaps", count=len(pit.gaps)),
        pit.closing_reason and say("journal.reason", text=pit.closing_reason),
        *(words.render(view.lang) for words in approval_phrases(pit)),
    )
    return (words for words in noted if words and isinstance(words, str))


def check_line(view: View, check: Check, pit: Pit) -> Text:
    """With its mark, and what to do about it."""
    standing = standing_of(view, "done", check.verdict)
    words = finding_phrase(check, pit) if check in all_findings(pit) else check_phrase(check, pit.tests)
    line = Text.assemble((f"{standing.mark} ", standing.colour), words.render(view.lang))
    if check.approved:
        line.append(f" — {view.say('acceptance.by_approval')}", view.palette.good)
    if remedy := remedy_for(check, pit):
        line.append(f". {view.say('check.to_do', remedy=remedy)}", view.palette.faint)
    return line


def _kept(view: View, pit: Pit, checks: list[Check]) -> list[Text]:
    return [check_line(view, check, pit) for check in checks if check.verdict == "conforms"]


def _alarms(view: View, pit: Pit) -> Iterator[Text]:
    for raised in pit.alarms:
        by = raised.acknowledged_by
        seen = view.say("tui_pit.seen_by", author=by) if by else view.say("tui_pit.unseen")
        time = marked(raised.time, raised.time_doubtful, "%H:%M")
        words = f"{time} {alarm_phrase(raised.alarm).render(view.lang)} "
        yield Text.assemble(words, (f"({seen})", view.palette.faint if by else view.palette.warn))


def _signed(note: Note) -> str:
    return f"{note.text} ({note.author})" if note.author else note.text


def _corrections(view: View, pit: Pit) -> Iterator[Text]:
    for fix in pit.amendments:
        words = view.say("journal.corrected", author=fix.author, change=fix.change, reason=fix.reason)
        yield Text(f"{marked(fix.time, fix.time_doubtful, '%d.%m %H:%M')} {words}")


def stage_words(view: View, stage: Stage) -> str:
    parts = [view.say(f"words.stage_{stage.kind}")]
    parts += [view.say("tui_pit.volume", volume_m3=stage.rule.volume_m3)] if stage.rule.volume_m3 else []
    return " · ".join(filter(None, [*parts, stage.material, view.say("journal.dug_out") * stage.dug_out]))


def _cells(cells: list[str], end: str) -> str:
    return "".join(cell.rjust(width) for cell, (_, width) in zip(cells, _COLUMNS, strict=True)) + f"  {end}"


def _blow(view: View, blow: PitBlow, width: int) -> list[Text]:
    figures = [view.figure(blow.drop_m, 2), view.millimetres(blow.set_m), view.figure(blow.depth_m, 3)]
    time = marked(blow.time, blow.time_doubtful, "%H:%M:%S")
    cells = [str(blow.number), time, *figures, view.figure(blow.pull_kn, 0)]
    sources = [view.say(f"words.source_{blow.depth_source}")] if blow.depth_source else []
    if unknown := "by_hand" if blow.origin == "typed" else blow.unknown:
        sources.append(view.say(f"words.unknown_{unknown}"))
    first, *rest = wrapped(Text("; ".join(sources), view.palette.faint), width - _TABLE_WIDTH)
    return [Text(_cells(cells, "")) + first, *(Text(" " * _TABLE_WIDTH) + line for line in rest)]


def _shots(view: View, shots: list[PitShot], width: int) -> list[Text]:
    entries = []
    for shot in shots:
        parts = [shot_words(view, shot)]
        if shot.tilt_deg is not None:
            parts.append(view.say("tui_pit.tilt", tilt_deg=shot.tilt_deg))
        if shot.disagreement_m is not None:
            parts.append(view.say("tui_pit.sensors_differ", mm=round(1000 * shot.disagreement_m)))
        entries.append(Text(f"└ {' · '.join(parts)}", view.palette.good))
    return _hanging(entries, width, indent=6)
