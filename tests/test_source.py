"""Rules of the source that no linter holds."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = sorted([*ROOT.glob("*/rampit*/**/*.py"), *ROOT.glob("deploy/**/*.py")])


@pytest.fixture(scope="module")
def trees():
    assert len(FILES) > 300
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes()) for file in FILES}


def test_no_two_classes_share_a_name(trees):
    files = defaultdict(list)
    for file, tree in trees.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                files[node.name].append(file)
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def branches_on_text_keys(tree):
    """Lines that compare a phrase's key, or anything's key with that of a text."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare | ast.Match):
            code = ast.unparse(node.subject if isinstance(node, ast.Match) else node)
            if re.search(r"\b(phrase|words|cause)\.key\b|\.key\b.*'[a-z_]+\.\w+'", code):
                yield node.lineno
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(".key.startswith"):
            yield node.lineno


def test_no_code_branches_on_the_key_of_a_text(trees):
    assert [(file, line) for file, tree in trees.items() for line in branches_on_text_keys(tree)] == []


def test_such_branches_are_found():
    code = "e.phrase.key in OURS\nv.key == 'store.in_use'\np.key.startswith('disk.')\npit.key == key"
    assert sorted(branches_on_text_keys(ast.parse(code))) == [1, 2, 3]


def test_the_pages_that_the_source_names_exist():
    named = {page for file in FILES for page in re.findall(r"docs/[\w/.-]+\.md", file.read_text("utf-8"))}
    assert named
    assert [page for page in named if not (ROOT / page).is_file()] == []
