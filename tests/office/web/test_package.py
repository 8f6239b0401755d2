"""Packages are made one at a time and leave nothing behind. The browser's test makes one to the end."""

from datetime import UTC, datetime, timedelta

from filelock import FileLock

from rampit_office.web.packages import (
    PackageJob,
    PackageLabel,
    PackageOrder,
    order_of,
    pack,
    remove_old_packages,
    write_job,
)
from tests.office.web.jobs import reading, texts, tree

ALERT = "//*[@role='alert']"


def test_the_form_becomes_a_selection():
    form = {"since": "2026-05-12", "until": "13.05.2026", "pits": "A-1..A-3, 7;7\r\n\r\n1,5"}
    chosen = order_of(form, "ru", {"1,5"}.__contains__).selection
    assert (chosen.since.day, chosen.until.day, chosen.pits) == (12, 13, ("A-1..A-3", "7", "1,5"))


def test_a_wrong_choice_is_told_and_kept_in_the_form(own_office):
    with reading(own_office) as reader:
        answer = reader.post("package", data={"since": "31.02.2026", "pits": "1"})
        assert (answer.status_code, texts(tree(answer), "//textarea")) == (400, ["1"])
        assert "«31.02.2026» is not a date" in texts(tree(answer), ALERT)[0]
        reader.post("package", data={"pits": "1, <77>"})
        with FileLock(own_office.path / "packages" / "job.lock"):
            page = reader.read("package")
    assert "<77>" in texts(page, ALERT)[0]
    assert texts(page, "//textarea") == ["1 <77>"]
    assert {file.name for file in (own_office.path / "packages").iterdir()} <= {"job.json", "job.lock"}


def test_another_process_at_work_is_waited_for_and_its_death_is_noticed(own_office):
    directory = own_office.path / "packages"
    write_job(directory, PackageJob(order=PackageOrder(lang="en"), source="", done=4, total=11))
    with reading(own_office) as reader:
        with FileLock(directory / "job.lock"):
            assert "Pits done: 4 of 10" in reader.post("package", data={"language": "en"}).text
            assert reader.post("package", data={"language": "ru"}).status_code == 409
            assert not (directory / "making").exists()
        assert "broken off" in texts(reader.read("package"), ALERT)[0]


def test_a_folder_that_cannot_be_written_is_told(own_office):
    (own_office.path / "packages").touch()
    with reading(own_office) as reader:
        answer = reader.post("package")
    assert answer.status_code == 503
    assert "packages" in texts(tree(answer), ALERT)[0]


def test_a_server_that_stops_ends_its_worker_and_clears_up(own_office):
    directory = own_office.path / "packages"
    with reading(own_office) as reader:
        reader.post("package", follow_redirects=False)
    with FileLock(directory / "job.lock", timeout=0):
        assert not (directory / "making").exists()


def test_only_the_last_few_are_kept_and_only_they_can_be_fetched(own_office, tmp_path):
    (directory := own_office.path / "packages").mkdir()
    (documents := tmp_path / "documents").mkdir()
    for k, pit in enumerate("12345676"):
        made, covers = datetime(2026, 5, 12, tzinfo=UTC) + timedelta(hours=k), {"en": pit, "ru": pit}
        label = PackageLabel(
            order=PackageOrder(lang="en", pits=(pit,)),
            source="",
            made=made,
            covers=covers,
            pits=1,
            objections=0,
        )
        pack(documents, directory / f"rampit-{k}.zip", label)
        remove_old_packages(directory, directory / f"rampit-{k}.zip")
    assert sorted(file.stem[-1] for file in directory.iterdir()) == ["2", "3", "4", "6", "7"]
    with reading(own_office) as reader:
        page = reader.read("package")
        assert texts(page, "//*[@id='ready']//b") == ["6", "7", "5", "4", "3"]
        assert page.text_content().count("the record has changed since") == 5
        for name, status in (
            ("rampit-7.zip", 200),
            ("rampit-0.zip", 404),
            ("../journal.db", 404),
            ("\x00", 404),
        ):
            assert reader.get("download", params={"file": name}).status_code == status
