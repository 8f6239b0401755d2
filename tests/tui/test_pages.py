"""The journal, a pit's record and the plan, and all screens on the bare console."""

import pytest
from rich.color import ColorSystem

from rampit_schemas.api.commands import AddNote, BeginPit, ClosePit, CloseShift
from tests.tui import works
from tests.tui.cab import cab_on

MARKUP = "[b]1[/]{x}[@click=app.quit]"
# What Debian's CyrSlav console fonts have beyond ASCII and Russian, as far as a screen could want it.
CONSOLE_GLYPHS = set("█░▒■●•·─│┌┐└┘├┤┬┴┼═║╔╗╚╝▲▼▶◀←→↑↓×±°№«»—–…≈ёЁ\xa0")


async def test_the_journal_pages_finds_and_follows_the_work(by_hand):
    async with by_hand as site:
        for foreman, numbers in (("Day", range(1, 22)), ("Night", range(22, 25))):
            await works.open_shift(site, foreman)
            for number in numbers:
                await site.send(BeginPit(pit=f"К-{number}"))
                await site.send(ClosePit(outcome="left"))
            await site.send(CloseShift())
        async with cab_on(site) as cab:
            await cab.press("f3")
            await cab.sees("▶К-24", "row 24 of 24")
            await works.ram(site, "К-25", [0.5, 0.87])
            await cab.sees("▶К-25", "│ 2 │ 0.870 │")
            await cab.press("g", "home")
            await cab.sees("▶К-1 ", "8. Rammer's diameter, m; weight, t; lift, m 1; 5; 6")
            await cab.press("right")
            await cab.sees("▶К-21")
            await cab.opens("f")
            await cab.record("k-2", ["down"])
            await cab.sees("row 3 of 3", "Night")
            await cab.press("enter")
            await cab.sees("Pit К-24", "left unfinished")
            await cab.press("escape")
            await cab.sees("row 3 of 3")
            await cab.press("escape")
            await cab.sees("row 25 of 25")


async def test_the_plan_offers_the_next_pit_and_any_can_be_picked_by_key_or_touch(by_hand):
    async with by_hand as site:
        await works.schedule(site, 8)
        await works.ram(site, "K-1")
        await works.finish(site)
        async with cab_on(site) as cab:
            await cab.touch("F4 Plan")
            await cab.sees("■ K-1", "[· K-2]", "next in the schedule")
            rows = {
                name: next(y for y, line in enumerate(cab.lines()) if name in line)
                for name in ("■ K-1", "K-5")
            }
            assert rows["K-5"] < rows["■ K-1"], "north is up"
            await cab.press("up", "right")
            await cab.sees("[· K-7]", "north 6.00, east 12.00")
            await cab.opens("f")
            await cab.record("к-8")
            await cab.sees("[· K-8]")
            await cab.touch("K-4")
            await cab.sees("[· K-4]")
            await cab.opens("enter")
            await cab.touch("F2 Record")
            await cab.sees("[▼ K-4]")


async def test_a_users_brackets_stay_text_everywhere(by_hand):
    async with by_hand as site:
        await works.open_shift(site, MARKUP)
        await works.ram(site, MARKUP, [0.5])
        await site.send(AddNote(text=MARKUP))
        async with cab_on(site, size=(160, 48)) as cab:
            await cab.sees(f"Pit {MARKUP}", f"shift: {MARKUP}")
            await cab.press("f5")
            await cab.sees(f"Pit {MARKUP} is still open")
            await cab.opens("m", "7", "2")
            await cab.sees(f"entry · {MARKUP}", f"note: {MARKUP}")
            await cab.press("escape")
            await cab.settles()
            await cab.press("f3")
            await cab.sees(f"│{MARKUP}")
            await cab.press("enter")
            await cab.sees(f"Pit {MARKUP} ▼")
            await cab.press("f4")
            await cab.sees(f"Pit {MARKUP} ▼", "no coordinates")


@pytest.mark.parametrize(("lang", "keys"), [("ru", []), ("en", ["v"])])
async def test_the_bare_console_gets_only_its_own_glyphs_and_colours(by_hand, monkeypatch, lang, keys):
    monkeypatch.setenv("TERM", "linux")
    async with by_hand as site:
        await works.schedule(site)
        await works.ram(site, "K-1", [0.07 * k for k in range(1, 8)])
        async with cab_on(site, lang) as cab:
            await cab.press(*keys)
            segments = []
            for key, words in (("f3", "▶K-1"), ("enter", "▼"), ("f4", "K-3"), ("f2", "██████")):
                await cab.press(key)
                await cab.sees(words)
                segments += [segment for strip in cab.strips() for segment in strip]
            await cab.opens("m", "7", "2")
            segments += [segment for strip in cab.strips() for segment in strip]
    glyphs = {char for segment in segments for char in segment.text}
    assert {char for char in glyphs if not char.isascii() and not "А" <= char <= "я"} <= CONSOLE_GLYPHS
    for text, style, _ in segments:
        if text.strip("█ "):
            ink, paper = (c.downgrade(ColorSystem.STANDARD).number for c in (style.color, style.bgcolor))
            assert (ink != paper, paper < 8, bool(style.bold)) == (True, True, False), text


async def test_a_page_that_does_not_fit_gives_up_no_column_to_a_scrollbar(by_hand):
    async with by_hand as site:
        await site.send(BeginPit(pit="1"))
        async with cab_on(site, size=(80, 12)) as cab:
            await cab.sees("Pit 1")
            assert cab.app.screen.query_one("#tabs").size.width == 80
