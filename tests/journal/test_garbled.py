"""A garbled old record leaves pits not checked, and keeps neither a rig nor an office from other work."""

import pytest

from rampit_daemon.state import bookmark
from rampit_journal import read_journal
from rampit_journal.read.register import judged
from rampit_journal.salvage import diagnosis
from rampit_office.web.overview import OverviewCache
from rampit_schemas.api import commands as do
from rampit_schemas.works.control_tests import ControlPoint
from rampit_schemas.works.design import PlannedPit
from tests.daemon.crew import crews
from tests.journal.test_older_rules import GARBLED
from tests.office.linked import edit_journal

__all__ = ["crews"]

each_garbling = pytest.mark.parametrize("body", GARBLED.values(), ids=GARBLED)


@pytest.fixture
def crew(crews, monkeypatch):
    monkeypatch.setattr(diagnosis, "_READ_WHOLE_BYTES", 0)  # as for a long journal
    monkeypatch.setattr(bookmark, "FEWEST_PITS", 1)
    crew = crews.new()
    crew.send(do.OpenShift(foreman="Foreman", time=crew.clock.now()))
    crew.whole_pit("1")
    crew.whole_pit("2")
    return crew


def garble(crew, seq, body):
    crew.stop()
    edit_journal(crew.folder.path, f"UPDATE records SET body = {body} WHERE seq = {seq}")
    crew.restart()


def listed(crew):
    """As the rig's plan gives them, which the office's overview must agree with."""
    with read_journal(crew.folder.journal_file) as journal:
        pits = crew.site_state.work_list.register.values()
        verdicts = {p.number: p.verdict or judged(journal.rigs[0], p.id).own for p in pits}
    entries = OverviewCache(crew.folder).current().entries
    assert {number: entries[number].state for number in verdicts} == verdicts
    return verdicts


def passed_test(crew, report="R"):
    point = ControlPoint(place="1", drop_m=6, first_set_m=0.001, second_set_m=0.001)
    return crew.send(do.RecordRefusals(report=report, refusal_m=0.01, area_m2=10, points=[point]))


@each_garbling
def test_a_corrected_pit_keeps_its_number_and_is_not_checked(crew, body):
    crew.correct(do.CorrectShift, foreman="Another")
    crew.correct(do.RenumberPit, pit_id=crew.pit("2").id, pit="3")
    garble(crew, crew.pit("3").blows[2].seq, body)
    assert listed(crew) == {"1": "conforms", "3": "not_checked"}
    crew.whole_pit("2")
    assert listed(crew)["2"] == "conforms"


@each_garbling
def test_commands_that_only_bear_on_it_are_carried_out(crew, body):
    garble(crew, crew.pit("1").blows[2].seq, body)
    passed_test(crew)
    assert listed(crew) == {"1": "not_checked", "2": "conforms"}
    crew.send(do.ReviseSchedule(pits=[PlannedPit(pit="1", depth_m=1.3)]))
    crew.correct(do.CorrectShift, foreman="Another")
    crew.restart()
    assert listed(crew) == {"1": "not_checked", "2": "conforms"}


@each_garbling
@pytest.mark.parametrize("what", ["test", "header"])
def test_a_record_of_the_whole_job_may_have_been_of_any_pit(crew, what, body):
    seq = passed_test(crew) if what == "test" else crew.correct(do.CorrectHeader, name="Another")
    crew.send(do.WaiveTrial(designer="Designer", document="Letter 1"))  # the last record must be readable
    crew.restart()
    assert set(listed(crew).values()) == {"conforms"}
    garble(crew, seq, body)
    passed_test(crew, "R2")
    crew.whole_pit("3")
    assert listed(crew) == dict.fromkeys("123", "not_checked")
    assert [check.rule for check in crew.pit("2").findings] == ["unreadable"]
