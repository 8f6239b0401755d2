"""The comparison of documents lets words be added, and fails on a changed figure or verdict."""

import json

import pytest

from tests.released.documents import package_differences
from tests.released.stored import exported, released_values, unpack


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    root = unpack(tmp_path_factory.mktemp("released"))
    return released_values()["office"]["en"], exported(root / "office", "en", root / "out")


@pytest.mark.parametrize(
    ("name", "was", "now"),
    [
        ("journal.pdf", "0.420", "0.421"),
        ("journal.pdf", "depth -180", "depth 180"),
        ("journal.xlsx", "depth -180", "depth -18"),
        ("journal.xlsx", '"deviates"', '"conforms"'),
        ("pits.pdf", "99.327", "99.328"),
        ("pits.pdf", '"deviates"', '"conforms"'),
        ("pits.pdf", '"conforms"', '"not checked"'),
        ("pits.pdf", "Seal of the 6", "Seal of the 5"),
        ("plan.pdf", "99.327", ""),
        ("plan.dxf", "PITS_DEVIATES", "PITS_CONFORMS"),
        ("act.docx", "1.520", "1.720"),
        ("manifest.json", '"A-6"', '"A-7"'),
    ],
)
def test_one_change_is_found(name, was, now, packages):
    released, today = packages
    assert list(package_differences({name: released[name]}, today, 1)) == []
    changed = json.loads(json.dumps(today[name]).replace(was, now, 1 if name != "plan.dxf" else -1))
    assert list(package_differences({name: released[name]}, {name: changed}, 1))


def test_the_summary_still_tells_how_many_conformed_at_the_rig(packages):
    was, now = (" ".join(package["pits.pdf"][0]) for package in packages)
    assert "Finished, conforming 5 2 Finished, deviating 1 3" in was
    assert "Finished, conforming 3 Finished, deviating 3 A-2, A-4, B-1" in now
    assert "2 A-4 (conforms), B-1 (conforms)" in now
