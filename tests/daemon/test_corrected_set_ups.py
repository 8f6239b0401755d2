"""The level's set-ups. Each slip is put right to what a faultless crew got."""

import pytest

from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError
from tests.calc.story import TO_DEPTH

FIRST = {"benchmark": "Rp1", "level_m": 100, "backsight_m": 2.0}
HIGHER_M = 0.25
SECOND = FIRST | {"backsight_m": 2.0 + HIGHER_M}


def lengthy(*cases):
    return [pytest.param(*case, marks=pytest.mark.lengthy) for case in cases]


def agree(crews, story):
    """Also on the floors' levels, and on where the level stands now."""
    slipped, result = crews.agree(story, floor_level_m=99.5)
    seen = [([p.floor_level_m for p in c.pits()], c.state.set_up.benchmark) for c in crews.all]
    assert seen[0] == seen[1]
    assert result["1"]["standing"][2] == "conforms"
    return slipped


def two_pits(crew, keys):
    """The level is moved after the first pit's second shot. `keys` are set-ups by the shot they precede."""
    shots, set_ups = [], []

    def shot():
        set_ups.extend(crew.send(do.SetUpLevel(**key)) for key in keys.get(len(shots), ()))
        shots.append(crew.shot(HIGHER_M * (len(shots) >= 2)))

    for number in "12":
        crew.begin(number)
        crew.set_down()
        shot()
        for depths_m in (TO_DEPTH[:3], TO_DEPTH[3:6], TO_DEPTH[6:]):
            crew.ram(depths_m)
            shot()
        crew.stage("finish")
        crew.ram((1.208, 1.214), 1.0)
        crew.close()
    return shots, set_ups


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("typed", "old"),
    [
        (SECOND | {"level_m": 100.1}, "Rp1 at 100.100 m"),
        (SECOND | {"benchmark": "Rp7"}, "Rp7 at 100.000 m"),
        ({}, "no benchmark"),
    ],
)
def test_a_benchmark(crews, typed, old):
    def story(crew, slip):
        if slip and not typed:  # with no zero, the rig would refuse its shots
            shots, _ = two_pits(crew, {0: [FIRST], 2: [SECOND], 4: [{}]})
            crew.refused("benchmark_incomplete", do.CorrectSetUp, record=shots[4], level_m=100)
            crew.correct(do.CorrectSetUp, record=shots[4], **SECOND)
            return
        shots, set_ups = two_pits(crew, {0: [FIRST], 2: [typed if slip else SECOND]})
        if slip:
            crew.correct(do.CorrectSetUp, record=set_ups[1], benchmark="Rp1", level_m=100)
        crew.refused("nothing_given", do.CorrectSetUp, record=shots[2], level_m=100)

    said = agree(crews, story).said("2")
    assert f"changed from {old}" in said[0]
    assert said[0].endswith("to Rp1 at 100.000 m, back-sight 2.2500")


@pytest.mark.parametrize(
    ("at", "keyed"),
    [(None, None), *lengthy((3, "late"), (6, "late"), (1, "early"), (None, "never at all"))],
)
def test_a_move_of_the_level(crews, at, keyed):
    def story(crew, slip):
        if slip and keyed == "never at all":
            shots, _ = two_pits(crew, {})
            crew.refused("no_set_up", do.CorrectSetUp, record=shots[0], **FIRST)
            crew.correct(do.InsertSetUp, before=shots[2], confirmed=True, **SECOND)
            crew.correct(do.InsertSetUp, before=shots[0], **FIRST)
            return
        shots, _ = two_pits(crew, {0: [FIRST], at if slip else 2: [SECOND]})
        if slip:
            assert crew.pit("1").verdict != "conforms"
            before = crew.result()
            fields = {"before": shots[2], **({"keyed": keyed} if keyed else SECOND)}
            crew.correct(do.InsertSetUp, **fields)
            crew.correct(do.Undo)
            assert crew.result() == before
            crew.correct(do.InsertSetUp, **fields)
        crew.refused("set_up_there", do.InsertSetUp, before=shots[2], **SECOND)

    said = agree(crews, story).said("1")
    if keyed is None:
        assert said[-1] == (
            "2 shots put on another set-up of the level, [Rp1 at 100.000 m, back-sight 2.2500] for "
            "[Rp1 at 100.000 m, back-sight 2.0000], beginning with the shot "
            "(2.0300 m on the rammer; after blow 6)"
        )


@pytest.mark.parametrize("missed", [{0, 1, 2, 3}, *lengthy([{0}], [{1}], [{2}])])
def test_a_missed_shot_takes_the_set_up_and_the_rammer_of_its_place(crews, missed):
    def story(crew, slip):
        shots = []

        def shot(after, off_m):
            shots.append((after, crew.reading_m + off_m))
            if not slip or len(shots) - 1 not in missed:
                crew.shot(off_m)

        crew.send(do.SetUpLevel(**FIRST))
        begun = crew.begin("1")
        crew.zero()
        shot(crew.ram(TO_DEPTH[:3])[-1], 0)
        shot(crew.send(do.SetUpLevel(**SECOND)), HIGHER_M)
        change, crew.taller_m = crew.send(do.ChangeRammer(rammer="tall")), 0.3
        crew.set_down(crew.depth_m)
        shot(change, HIGHER_M)
        shot(crew.ram(TO_DEPTH[3:])[-1], HIGHER_M)
        crew.close()
        later = crew.send(do.SetUpLevel(**FIRST))
        crew.refused("cannot_follow", do.InsertReading, after=later, readings_m=[1.0])
        for after, reading_m in (shots[k] for k in sorted(missed) if slip):
            crew.correct(do.InsertReading, pit_id=begun, after=after, readings_m=[reading_m])

    crews.agree(story)


def test_a_set_up_keyed_twice(crews):
    def story(crew, slip):
        _, set_ups = two_pits(crew, {0: [FIRST], 2: [SECOND], 3: [SECOND | {"backsight_m": 2.2}] * slip})
        if slip:
            crew.correct(do.VoidRecords, records=set_ups[2:])
            assert crew.state.set_up.id == set_ups[1]

    said = agree(crews, story).said("2")
    assert said[0].startswith("struck out: set-up of the level")
    assert said[0].endswith("back-sight 2.2000)")


def test_shots_keep_their_set_up_when_they_pass_to_another_pit(crews):
    def story(crew, slip):
        crew.send(do.SetUpLevel(**FIRST))
        crew.begin("1")
        crew.zero()
        crew.ram()
        crew.finish()
        if not slip:
            crew.close()
            crew.send(do.SetUpLevel(**SECOND))
            crew.begin("2")
        crew.set_down()
        zero, blows = crew.shot(HIGHER_M), crew.ram()
        crew.shot(HIGHER_M)
        if slip:
            crew.correct(do.InsertSetUp, before=zero, confirmed=True, **SECOND | {"level_m": 100.1})
            crew.correct(do.MoveBlows, first=blows[0], to_pit="2")
            crew.correct(do.CorrectSetUp, record=zero, level_m=100)

    agree(crews, story)


def test_a_pit_made_by_a_move_follows_its_benchmark(crews):
    crew = crews.new(floor_level_m=99.5)
    set_up = crew.send(do.SetUpLevel(**FIRST))
    first = crew.whole_pit("1")[0]
    crew.correct(do.MoveBlows, first=first, to_pit="2")
    assert crew.result()["2"]["standing"][2] == "conforms"
    crew.correct(do.CorrectSetUp, record=set_up, level_m=100.2)
    assert crew.result()["2"]["standing"][2] != "conforms"


def test_what_is_refused_or_queried(crews):
    crew = crews.new(floor_level_m=99.5)
    shots, _ = two_pits(crew, {0: [FIRST], 2: [SECOND]})
    blow = crew.pit("1").blows[0].seq
    crew.refused("no_shot", do.CorrectSetUp, record=blow, level_m=1)
    crew.refused("no_shot", do.InsertSetUp, before=blow)
    crew.refused("no_later_set_up", do.InsertSetUp, before=shots[3], keyed="late")
    crew.refused("benchmark_incomplete", do.InsertSetUp, before=shots[3], benchmark="Rp1")
    crew.refused("floor_differs", do.CorrectSetUp, QueriedError, record=shots[0], level_m=10)
    crew.refused("far_from_sensors", do.InsertSetUp, QueriedError, before=shots[3], **FIRST)
