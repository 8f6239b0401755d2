import errno
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

from rampit_reports import export_site
from rampit_reports.export.delivery import delivery
from rampit_schemas.errors import RampitError
from tests.reports.sites import finished, site_of

EARLIER = {"a": b"old a", "b": b"old b", "notes.txt": b"mine"}


def contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def fill(folder, files):
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


@pytest.fixture
def new(tmp_path):
    return sorted(fill(tmp_path / "desk", {"a": b"new a", "b": b"new b"}).iterdir())


def deliver(files, out):
    with delivery(out) as hand_over:
        hand_over(files)


def fail_once(monkeypatch, owner, name, call):
    real, calls = getattr(owner, name), count()

    def failing(*arguments):
        if next(calls) == call:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def test_a_package_takes_the_place_of_an_earlier_one_and_of_nothing_else(tmp_path, new):
    deliver(new, fill(tmp_path / "out", EARLIER))
    assert contents(tmp_path / "out") == {"a": b"new a", "b": b"new b", "notes.txt": b"mine"}


@pytest.mark.parametrize("call", range(4))
@pytest.mark.parametrize(("owner", "name"), [(os, "fsync"), (Path, "rename")])
def test_a_failure_at_any_step_leaves_the_earlier_package(tmp_path, new, monkeypatch, owner, name, call):
    out = fill(tmp_path / "out", EARLIER)
    fail_once(monkeypatch, owner, name, call)
    with pytest.raises(RampitError, match="No space left"):
        deliver(new, out)
    assert contents(out) == EARLIER


def test_a_full_stick_gets_no_new_folder(tmp_path, new, monkeypatch):
    fail_once(monkeypatch, os, "fsync", 1)
    with pytest.raises(RampitError, match="No space left"):
        deliver(new, tmp_path / "stick" / "out")
    assert contents(tmp_path / "stick") == {}


def test_a_pulled_stick_is_not_made_again_on_the_computers_own_disk(tmp_path, new):
    with delivery(tmp_path / "stick" / "out") as hand_over:
        shutil.rmtree(tmp_path / "stick")
        with pytest.raises(RampitError, match="could not be written"):
            hand_over(new)
    assert not (tmp_path / "stick").exists()


def test_the_files_and_every_new_folder_are_synced(tmp_path, new, monkeypatch):
    synced, out = set(), tmp_path / "stick" / "job" / "out"
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    deliver(new, out)
    assert synced == {path.stat().st_ino for path in (out / "a", out / "b", out, *out.parents[:3])}


def test_what_stands_in_the_way_is_named_and_kept(tmp_path, new):
    out = fill(tmp_path / "out", {"a": b"old a"})
    fill(out / "b", {"mine": b"1"})
    with pytest.raises(RampitError, match="b is a folder"):
        deliver(new, out)
    with pytest.raises(RampitError, match="a is not a folder"):
        deliver(new, out / "a")
    assert contents(out) == {"a": b"old a", "b": True}


def test_an_export_stopped_half_way_leaves_nothing(tmp_path):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    site = site_of(tmp_path / "site", finished("1"), finished("2"))
    with pytest.raises(KeyboardInterrupt):
        export_site(site, tmp_path / "out", "en", interrupt)
    assert contents(tmp_path) == {"site": True}
