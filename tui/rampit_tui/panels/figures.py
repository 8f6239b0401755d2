"""The three large figures, the hook as it is now, the last blows and the forecast."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from rampit_schemas.base import G
from rampit_schemas.texts import UNKNOWN
from rampit_schemas.works.advice import Forecast
from rampit_schemas.works.design import PASSES
from rampit_schemas.works.pit import Pit, PitBlow, Stage
from rampit_tui.panels.big_type import big_figure, inked
from rampit_tui.panels.layout import centred, fitted, side_by_side, spread, wrapped
from rampit_tui.view import View

_SHARES = (0.27, 0.29)  # of the width, for blows and set; depth has the rest
_Row = tuple[str, str]


class _Tile(NamedTuple):
    title: str
    figure: str = UNKNOWN
    note: str = ""


def paint_figures(view: View, width: int, height: int) -> list[Text]:
    """The three large figures. Each says where it came from or, if it is unknown, why."""
    widths = [round(share * width) for share in _SHARES]
    widths.append(width - sum(widths) - 2)
    tiles = zip(_tiles(view), widths, strict=True)
    return side_by_side([_paint_tile(view, tile, tile_width, height) for tile, tile_width in tiles])


def _paint_tile(view: View, tile: _Tile, width: int, height: int) -> list[Text]:
    colours = view.palette
    notes = wrapped(view.say("tui.stale") if view.stale and view.pit else tile.note, width, most=2)
    room = height - 1 - len(notes)
    body = _figure(view, tile.figure, width, min(room, height - 2))
    above = (max(room, len(body)) - len(body) + 1) // 2
    lines = [Text(tile.title, f"bold {colours.faint if view.stale else colours.accent}"), *[Text()] * above]
    lines += body + [Text()] * (room - above - len(body)) + notes
    return [centred(line, width, f"{colours.faint} on {colours.panel}") for line in lines[:height]]


def _figure(view: View, figure: str, width: int, height: int) -> list[Text]:
    colours = view.palette
    if figure == UNKNOWN:
        return [inked("####..####", colours.line, stale=view.stale)]
    colour = colours.faint if view.stale else colours.ink
    rows = big_figure(figure, width, height - 2 if height > 9 else height)
    return [inked(row, colour, stale=view.stale) for row in rows] or [Text(figure, f"bold {colour}")]


def _tiles(view: View) -> list[_Tile]:
    pit = view.pit
    if pit is None:
        return [_Tile(view.say(key)) for key in ("tui.blows", "tui.set", "tui.depth")]
    rammed = [stage for stage in pit.stages if stage.kind in PASSES and stage.blows]
    last_pass = rammed[-1] if rammed else pit.stages[0]
    stage = pit.stage if pit.status == "open" else last_pass
    measured = last_pass if stage.kind == "finish" else stage
    return [_blows(view, pit), _set(view, stage), _depth(view, pit, measured)]


def _blows(view: View, pit: Pit) -> _Tile:
    in_stage = pit.status == "open" and len(pit.stages) > 1
    counted = pit.stage.blows if in_stage else [blow for blow in pit.blows if blow.stage != "finish"]
    note = ""
    if pit.blow_count is None:
        note = view.say("tui.at_least")
    elif by_hand := sum(blow.origin == "typed" for blow in counted):
        note = view.say("tui.by_hand", count=by_hand)
    elif one_sensor := sum(blow.one_sensor for blow in counted):
        note = view.say("tui.by_one_sensor", count=one_sensor)
    elif in_stage:
        note = view.say("tui.ramming_blows", count=pit.ramming_blows)
    elif pit.design.expected_blows:
        note = view.say("tui.expected", count=pit.design.expected_blows)
    elif counted:
        note = view.say("words.source_sensor")
    return _Tile(view.say("tui.stage_blows" if in_stage else "tui.blows"), str(len(counted)), note)


def _set(view: View, stage: Stage) -> _Tile:
    title = view.say("tui.set")
    if not stage.blows:
        return _Tile(title, note=view.say("tui.no_blows"))
    blow = stage.blows[-1]
    if blow.set_m is None:
        return _Tile(title, note=_why_unknown(view, blow))
    note = view.say(f"words.source_{blow.set_source}")
    if stage.rule.refusal_m is not None:
        note = view.say("tui.refusal_at", source=note, limit=view.millimetres(stage.rule.refusal_m))
    return _Tile(title, view.millimetres(blow.set_m), note)


def _depth(view: View, pit: Pit, stage: Stage) -> _Tile:
    design_m = pit.design_depth_m
    title = view.say("tui.depth") if design_m is None else view.say("tui.depth_of", design_m=design_m)
    if stage.depth_m is None:
        why = _why_unknown(view, stage.blows[-1]) if stage.blows else view.say("tui.new_surface")
        return _Tile(title, note=why)
    if pit.bottom_unsure:
        return _Tile(title, view.figure(stage.depth_m, 3), view.say("tui.before_the_break"))
    notes = [_depth_source(view, stage)]
    if design_m is not None:
        left_mm = round(1000 * (design_m - stage.depth_m))
        key = "tui.to_go" if left_mm > 0 else "tui.too_deep" if left_mm < 0 else "tui.on_the_mark"
        notes.append(view.say(key, mm=abs(left_mm)))
    return _Tile(title, view.figure(stage.depth_m, 3), " · ".join(notes))


def _depth_source(view: View, stage: Stage) -> str:
    if not stage.blows:
        return view.say("tui.at_start")
    blow = stage.blows[-1]
    source = view.say(f"words.source_{blow.source_after}")
    if blow.sigma_m is None or blow.found_depth_m is not None:
        return source
    return f"{source} ±{math.ceil(round(1000 * blow.sigma_m, 1))}"


def _why_unknown(view: View, blow: PitBlow) -> str:
    return view.say(f"words.unknown_{blow.unknown}") if blow.unknown else view.say("tui.not_measured")


def paint_gauges(view: View, width: int, height: int) -> list[Text]:
    groups = [list(rows) for rows in (_hook(view), _forecast(view), _last_blow(view), _last_shot(view))]
    roomy = height >= sum(len(rows) + 1 for rows in groups)
    colours, lines = view.palette, []
    ink = colours.faint if view.stale else f"bold {colours.ink}"
    for rows in filter(None, groups):
        lines += [spread(Text(label, colours.faint), Text(value, ink), width) for label, value in rows]
        lines += [Text("─" * width, colours.line)] if roomy else []
    return lines[:-1] if roomy else lines


def paint_latest_blows(view: View, width: int, height: int) -> list[Text]:
    colours = view.palette
    keys = ("tui_pit.number", "tui_pit.drop", "tui_pit.set", "tui_pit.depth")
    headings = zip(*(view.say(key).split("\n") for key in keys), strict=True)
    lines = [_columns(list(heading), width, colours.faint) for heading in headings]
    for blow in reversed(view.pit.blows[-(height - len(lines)) :] if view.pit else []):
        cells = [view.figure(blow.drop_m, 1), view.millimetres(blow.set_m), view.figure(blow.depth_m, 3)]
        dim = view.stale or blow.stage == "finish"
        lines.append(_columns([str(blow.number), *cells], width, colours.faint if dim else colours.ink))
    return lines


def _columns(cells: list[str], width: int, style: str) -> Text:
    share = (width - 4) // 3
    return fitted(cells[0].rjust(4) + "".join(cell.rjust(share) for cell in cells[1:]), width, style)


def _with_unit(view: View, key: str, value: float | None) -> str:
    return UNKNOWN if value is None else view.say(key, value=value)


def _hook(view: View) -> Iterator[_Row]:
    live = view.live
    load_t = None if live is None or live.load_kn is None else live.load_kn / G
    yield view.say("tui.hook_load"), _with_unit(view, "tui.tonnes", load_t)
    yield view.say("tui.height"), _with_unit(view, "tui.metres", live.height_m if live else None)
    known = live is not None and live.phase != "unknown"
    yield view.say("tui.rammer"), view.say(f"tui.phase_{live.phase}") if live and known else UNKNOWN


def _forecast(view: View) -> Iterator[_Row]:
    forecast: Forecast | None = view.state.forecast if view.state and view.open_pit else None
    if forecast is None:
        yield view.say("tui.blows_left"), UNKNOWN
        return
    yield view.say("tui.blows_left"), _ranged(forecast.blows, forecast.blows_low, forecast.blows_high)
    if forecast.minutes is not None:
        minutes = (forecast.minutes, forecast.minutes_low, forecast.minutes_high)
        yield view.say("tui.minutes_left"), _ranged(*minutes)


def _ranged(likely: float, low: float | None, high: float | None) -> str:
    middle = "<1" if 0 < likely < 0.5 else f"≈{likely:.0f}"
    if low is None or high is None or round(low) == round(high):
        return middle
    return f"{middle} ({low:.0f}–{high:.0f})"


def _last_blow(view: View) -> Iterator[_Row]:
    if view.pit and (blows := view.pit.blows):
        blow = blows[-1]
        pull_t = None if blow.pull_kn is None else blow.pull_kn / G
        yield view.say("tui.last_drop"), _with_unit(view, "tui.metres", blow.drop_m)
        yield view.say("tui.pull"), _with_unit(view, "tui.tonnes", pull_t)
        yield view.say("tui.energy"), _with_unit(view, "tui.kilojoules", blow.energy_kj)


def _last_shot(view: View) -> Iterator[_Row]:
    if view.pit and (shots := [shot for shot in view.pit.shots if shot.blow]):
        shot = shots[-1]
        yield view.say("tui.shot_after", blow=shot.blow), _with_unit(view, "tui.fine_metres", shot.depth_m)
        if shot.tilt_deg is not None:
            yield view.say("tui.tilt"), _with_unit(view, "tui.degrees", shot.tilt_deg)
