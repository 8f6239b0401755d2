"""The advice, in words and colour. Without advice the banner is dark, like the lamp."""

from typing import NamedTuple

from rich.text import Text

from rampit_schemas.works.advice import Advice
from rampit_schemas.works.pit_phrases import all_findings, check_phrase, finding_phrase, remedy_phrase
from rampit_tui.panels.bars import standing_of
from rampit_tui.panels.big_type import big_word, inked
from rampit_tui.panels.layout import centred, first_fitting, fitted, side_by_side, wrapped
from rampit_tui.view import View, capital

_BIG_FROM_ROWS = 7
_DETAIL_WIDTH = 46


class _Words(NamedTuple):
    head: str
    details: list[str]
    fill: str | None = None


def paint_banner(view: View, width: int, height: int) -> list[Text]:
    words, colours = _words(view), view.palette
    style = f"{colours.on_fill} on {words.fill}" if words.fill else f"{colours.ink} on {colours.field}"
    if view.stale:
        style = f"{colours.back} on {colours.faint}"
    if height == 1:
        return [fitted(_one_line(words, width), width, style)]
    lines = _large(view, words, width) if words.fill and height >= _BIG_FROM_ROWS else []
    lines = lines or _small(words, width, height)
    above = (height - len(lines)) // 2
    padded = [Text()] * above + lines + [Text()] * (height - above - len(lines))
    return [centred(line, width, style) for line in padded]


def _one_line(words: _Words, width: int) -> Text:
    counts = range(len(words.details), -1, -1)
    head = (f" {words.head}  ", "bold")
    return first_fitting((Text.assemble(head, " · ".join(words.details[:count])) for count in counts), width)


def _small(words: _Words, width: int, height: int) -> list[Text]:
    if words.fill:
        first, *rest = words.details
        head = Text.assemble(("   ".join(" ".join(word) for word in words.head.split()), "bold"))
        return [head, Text(first, "bold"), Text(" · ".join(rest))]
    most = max(height - len(words.details), 1)  # so that a long one leaves room for the others
    details = [line for detail in words.details for line in wrapped(detail, width - 2, most)]
    return [Text(words.head, "bold"), *details][:height]


def _large(view: View, words: _Words, width: int) -> list[Text]:
    word = [inked(row, view.palette.on_fill) for row in big_word(words.head)]
    room = min(width - word[0].cell_len - 8, _DETAIL_WIDTH)
    details = [line for detail in words.details for line in wrapped(Text(detail, "bold"), room)]
    if room < _DETAIL_WIDTH // 2 or len(details) > len(word):
        return []
    column = [Text()] * ((len(word) - len(details)) // 2) + details + [Text()] * len(word)
    longest = max(line.cell_len for line in details)
    return side_by_side([word, [fitted(line, longest) for line in column[: len(word)]]], gap=" " * 6)


def _words(view: View) -> _Words:
    if view.stale:
        return _no_link(view)
    advice = view.advice
    if advice is None:
        return _Words("", [])
    if advice.reason == "no_pit":
        return _between_pits(view)
    if advice.signal == "none":
        return _Words(view.say("tui_advice.none"), [view.say(f"tui_advice.{advice.reason}")])
    fill = getattr(view.palette, advice.signal)
    return _Words(view.say(f"tui_advice.{advice.signal}"), _details(view, advice), fill)


def _no_link(view: View) -> _Words:
    if view.link_fault is None:
        return _Words(view.say("tui_advice.connecting"), [])
    return _Words(view.say("tui_advice.no_link"), [view.link_fault.render(view.lang)])


def _details(view: View, advice: Advice) -> list[str]:
    details = [view.say("tui_advice.drop", drop_m=advice.drop_m)] if advice.drop_m is not None else []
    if advice.shot and advice.signal in ("go", "last"):
        details.append(view.say("tui_advice.leave_lying"))
        if advice.reason != "depth_estimated":
            return details
    details.append(view.say(f"tui_advice.{advice.reason}"))
    if advice.signal == "stop" and not advice.shot and view.pit:
        details.append(view.say("tui_advice.then_stage" if view.pit.next_stage else "tui_advice.then_close"))
    return details


def _between_pits(view: View) -> _Words:
    coming = view.state.next_pit if view.state else None
    offer = view.say("tui_advice.next_pit", pit=coming.pit) if coming else view.say("tui_advice.no_next_pit")
    if pit := view.pit:
        standing = standing_of(view, pit.status, pit.verdict)
        done = view.say("tui_advice.last_pit", pit=pit.number, standing=f"{standing.mark} {standing.words}")
        findings = [c for c in all_findings(pit) if not c.approved and pit.status == "done"]
        if not findings:
            return _Words(view.say("tui_advice.no_pit"), [capital(done), offer])
        why = (
            check_phrase(findings[0], pit.tests)
            if findings[0].verdict == pit.verdict
            else finding_phrase(findings[0], pit)
        )
        remedy = view.say("check.to_do", remedy=remedy_phrase(findings[0]))
        return _Words(
            view.say("tui_advice.no_pit"), [f"{capital(done)}: {why.render(view.lang)}", offer, remedy]
        )
    return _Words(view.say("tui_advice.no_pit"), [offer])
