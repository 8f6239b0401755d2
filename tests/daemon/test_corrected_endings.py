"""How a pit was finished and closed. Each slip is put right to what a faultless crew got."""

import pytest

from rampit_schemas.api import commands as do
from tests.calc.story import TO_DEPTH


def rammed(crew, number="1"):
    begun = crew.begin(number)
    crew.zero()
    crew.ram()
    return begun


@pytest.mark.parametrize(
    ("keyed", "meant"),
    [
        ("abandoned", "done"),
        ("backfilled", "done"),
        ("left", "done"),
        ("done", "left"),
        ("left", "backfilled"),
    ],
)
def test_an_outcome(crews, keyed, meant):
    def story(crew, slip):
        begun = rammed(crew)
        crew.finish()
        crew.refused("not_closed", do.CorrectOutcome, outcome=meant)
        crew.close(keyed if slip else meant)
        crew.whole_pit("2")
        if slip:
            crew.correct(do.CorrectOutcome, pit_id=begun, outcome=meant)
        crew.refused("nothing_given", do.CorrectOutcome, pit_id=begun, outcome=meant)
        if meant == "left":
            crew.begin("1")

    slipped, result = crews.agree(story)
    assert meant != "done" or result["1"]["standing"][:3] == ("done", 1, "conforms")
    assert f"changed from {keyed}" in slipped.said("1")[0]


def test_an_outcome_that_would_take_a_number_back(crews):
    def story(crew, slip):
        first = rammed(crew)
        crew.finish()
        crew.close("backfilled" if slip else "done")
        crew.whole_pit("1" if slip else "2")
        if slip:
            crew.refused("number_used_again", do.CorrectOutcome, pit_id=first, outcome="done")
            crew.correct(do.RenumberPit, pit="2")
            crew.correct(do.CorrectOutcome, pit_id=first, outcome="done")
        crew.begin("3")
        crew.close("left")
        crew.refused("no_blows", do.CorrectOutcome, outcome="done")
        crew.refused("no_blows", do.InsertDugOut)

    crews.agree(story)


@pytest.mark.parametrize("taped", [pytest.param(False, marks=pytest.mark.lengthy), True])
@pytest.mark.parametrize("keyed", ["never", "late", "early", "as light blows"])
def test_digging_out(crews, keyed, taped):
    def story(crew, slip):
        def key(when):
            if when == (keyed if slip else "in time"):
                crew.stage("finish", dug_out=when != "as light blows")

        begun = rammed(crew)
        key("early")
        crew.shot()
        key("in time")
        key("as light blows")
        tape = crew.send(do.TypeDepth(depth_m=1.35, confirmed=True)) if taped else None
        key("late")
        crew.close()
        crew.whole_pit("2")
        if slip and (taped or keyed != "late"):
            crew.correct(do.InsertDugOut, pit_id=begun, before=tape)
        crew.refused("nothing_given", do.InsertDugOut, pit_id=begun, before=tape)
        crew.refused("dug_after_blows", do.InsertDugOut, pit_id=begun, before=crew.pit("1").shots[0].seq)

    slipped, result = crews.agree(story)
    assert result["1"]["standing"][2] == "conforms"
    assert slipped.pit("1").stage.dug_out


def test_a_handover_from_a_shift_that_was_never_opened(crews):
    def story(crew, slip):
        if not slip:
            crew.send(do.OpenShift(foreman="Day", time=crew.clock.now()))
        crew.begin("1")
        crew.zero()
        crew.ram(TO_DEPTH[:4])
        crew.close("left")
        if not slip:
            crew.send(do.CloseShift())
        crew.send(do.OpenShift(foreman="Night", time=crew.clock.now()))
        crew.begin("1")
        crew.ram(TO_DEPTH[4:])
        crew.finish()
        crew.close()

    assert crews.agree(story)[1]["1"]["standing"][:3] == ("done", 1, "conforms")
