"""What a program written against release 41da2e3 may use is still there. Never retake a snapshot to pass."""

import pytest

from tests.released import python_names, snapshots
from tests.released.surfaces import SURFACES


def hold(released, today):
    assert released
    if found := snapshots.breaks(released, today):
        pytest.fail("\n".join(["This breaks release 41da2e3:", *found]), pytrace=False)


def test_every_name_in_an_all_is_where_it_was_and_is_called_as_it_was():
    released = snapshots.read(snapshots.RELEASE / "python_names.txt")
    hold(released, python_names.of_modules(path[0] for path in released if len(path) == 1))


@pytest.mark.parametrize("take", SURFACES)
def test_nothing_is_removed_or_narrowed(take, tmp_path):
    hold(snapshots.read(snapshots.RELEASE / f"{take.__name__}.txt"), take(tmp_path))
