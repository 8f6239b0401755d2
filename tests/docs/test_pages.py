"""The pages' links lead somewhere, and their command lines use commands and flags that exist."""

import re
import shlex
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest
from typer.core import TyperGroup
from typer.main import get_command

from rampit.main import build_app
from tests.docs.pages import PAGES, ROOT, tokens

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())

# The program's name where a shell would take it for a command, and the words up to the command's end.
CALL = re.compile(r"""(?:^|[$;&|(]|\bsudo) *(?:\S*bin/)?rampit +((?:"[^"]*"|'[^']*'|[^#;&|>)\n])+)""", re.M)


@pytest.fixture(scope="module")
def program():
    return get_command(build_app())


def anchors(page):
    headings = (text.content for before, text in pairwise(tokens(page)) if before.type == "heading_open")
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in filter(None, (token.attrGet("href") or token.attrGet("src") for token in tokens(page))):
        url = urlsplit(unquote(link))
        target = page.parent / url.path if url.path else page
        if url.scheme:
            continue
        if not target.exists() or (url.fragment and url.fragment not in anchors(target)):
            yield link


def unknown_words(page, program):
    for token in tokens(page):
        if token.type in ("fence", "code_block", "code_inline"):
            for call in CALL.findall(token.content.replace("\\\n", " ")):
                yield from unknown_in_call(shlex.split(call), program)


def unknown_in_call(words, command):
    for word in words:
        if word.startswith("-"):
            flags = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
            if word.partition("=")[0] not in {"--help", *flags}:
                yield word
        elif isinstance(command, TyperGroup):
            context = command.make_context("rampit", [])
            if word not in command.list_commands(context):
                if not word.isupper():  # a placeholder, such as COMMAND
                    yield word
                return
            command = command.get_command(context, word)


@each_page
def test_links_and_anchors_resolve(page):
    assert list(broken_links(page)) == []


@each_page
def test_commands_and_flags_exist(page, program):
    assert list(unknown_words(page, program)) == []


def test_the_readme_links_to_every_page():
    linked = {ROOT / token.attrGet("href") for token in tokens(PAGES[0]) if token.type == "link_open"}
    assert set(PAGES[1:]) <= linked


def test_broken_links_are_found(tmp_path):
    (tmp_path / "other.md").write_text("# The `rig`'s clock\n\n```sh\n# comment\n```\n", encoding="utf-8")
    page = tmp_path / "page.md"
    page.write_text(
        "# Смена\n[a](#смена) [b](other.md#the-rigs-clock) [c](https://example.org/none)\n\n"
        "|x|\n|---|\n|[d](gone.md) [e](other.md#comment) ![f](gone.png) [g](#none)|\n",
        encoding="utf-8",
    )
    assert list(broken_links(page)) == ["gone.md", "other.md#comment", "gone.png", "#none"]


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("```sh\nrampit export office --out package --pits B-1..B-40\n```", ["--pits"]),
        ("```sh\nrampit export office \\\n  --pits B-1  # not --these\n```", ["--pits"]),
        ("    rampit init s && sudo rampit docter s", ["docter"]),
        (
            "Run `rampit record aproval SITE`, or `rampit record note SITE A-1 'x; y' --by me`.",
            ["aproval", "--by"],
        ),
        ("`rampit COMMAND --help`, `rampit import s f --no-swap-axes`, `journalctl -u rampit -f`", []),
    ],
)
def test_unknown_commands_and_flags_are_found(tmp_path, program, text, unknown):
    page = tmp_path / "page.md"
    page.write_text(text, encoding="utf-8")
    assert list(unknown_words(page, program)) == unknown
