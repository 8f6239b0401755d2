"""Whose revision of the schedule holds, among rigs and offices."""

from rampit_journal import read_journal
from rampit_journal.read.schedules import office_revisions, schedule_in_force, take_revisions, taken_by
from rampit_journal.store.location import Store
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.works.design import PlannedPit
from tests.journal.stocking import bring, read_schedule, write, write_on_rig
from tests.reports.sites import head_of, recording


def revision(**depths_m):
    return ScheduleRevised(pits=tuple(PlannedPit(pit=pit, depth_m=m) for pit, m in depths_m.items()))


def depths(schedule):
    return {plan.pit: plan.depth_m for plan in schedule.values()}


def in_force(store):
    with read_journal(store) as journal:
        return depths(schedule_in_force(journal))


def send_down(store, site):
    """Gives the rig's schedule afterwards."""
    with read_journal(store) as office, recording(site) as writer, writer.entry() as entry:
        take_revisions(entry, office_revisions(office))
        assert office_revisions(office, taken_by(entry).values()) == []
        return depths(read_schedule(entry))


def test_the_office_overrules_a_rig_that_had_not_heard_of_it_whatever_the_clocks_say(store, tmp_path):
    write(store, revision(a=1.5), at_s=0)
    write_on_rig(tmp_path / "A", revision(a=1.2, b=1.2), at_s=9000)
    bring(store, tmp_path / "A")
    assert in_force(store) == {"a": 1.5, "b": 1.2}
    assert send_down(store, tmp_path / "A") == {"a": 1.5, "b": 1.2}


def test_a_rigs_later_word_holds_until_the_office_speaks_again(store, tmp_path):
    site = tmp_path / "A"
    write(store, revision(a=1.5, b=1.5), at_s=9000)
    send_down(store, site)
    write_on_rig(site, revision(a=1.7), at_s=0)
    bring(store, site)
    assert in_force(store) == send_down(store, site) == {"a": 1.7, "b": 1.5}
    write(store, revision(a=1.9), at_s=0)
    assert in_force(store) == send_down(store, site) == {"a": 1.9, "b": 1.5}


def test_a_revision_is_taken_once(store, tmp_path):
    write(store, revision(a=1.5))
    send_down(store, tmp_path / "A")
    before = head_of(tmp_path / "A")
    send_down(store, tmp_path / "A")
    assert head_of(tmp_path / "A") == before


def test_an_older_revision_that_reaches_a_rig_last_does_not_overrule_a_newer(store, tmp_path):
    (laptop := tmp_path / "laptop").mkdir()
    write(Store(laptop / "journal.db"), revision(a=1.2, b=1.2), revision(a=1.3), at_s=0)
    write(store, revision(a=1.5), at_s=9000)
    send_down(store, tmp_path / "A")
    bring(store, laptop)
    assert in_force(store) == send_down(store, tmp_path / "A") == {"a": 1.5, "b": 1.2}


def test_one_rigs_first_import_does_not_undo_anothers_revision(tmp_path):
    a, b, store = tmp_path / "A", tmp_path / "B", Store(tmp_path / "journal.db")
    for at_s, site in enumerate((a, b)):
        site.mkdir()
        write(Store(site / "journal.db"), revision(a=1.2), at_s=at_s)
        send_down(Store(site / "journal.db"), site)
    write_on_rig(a, revision(a=1.7), at_s=9000)
    bring(store, a, b)
    assert in_force(store) == send_down(store, a) == {"a": 1.7}
