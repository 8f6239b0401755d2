import pytest

from rampit_calc.works.verdict import Judgement, worst

OK, UNCHECKED, BAD = "conforms", "not_checked", "deviates"


def test_a_deviation_outranks_a_missing_check_which_outranks_a_pass():
    assert [worst(of) for of in ([OK, OK], [OK, UNCHECKED], [UNCHECKED, BAD, OK])] == [OK, UNCHECKED, BAD]


@pytest.mark.parametrize(
    ("status", "own", "wider", "approved", "tested", "expected"),
    [
        ("done", OK, OK, False, OK, (OK, OK, False)),
        ("done", OK, UNCHECKED, False, OK, (UNCHECKED, UNCHECKED, False)),
        ("done", OK, OK, False, BAD, (BAD, BAD, True)),
        ("done", BAD, OK, True, OK, (BAD, "approved", True)),
        ("done", UNCHECKED, OK, True, OK, (UNCHECKED, UNCHECKED, False)),
        ("open", UNCHECKED, BAD, False, OK, (BAD, "open", True)),
        ("left", UNCHECKED, OK, False, OK, (UNCHECKED, "left", False)),
        ("abandoned", UNCHECKED, OK, True, OK, (UNCHECKED, "abandoned", True)),
        ("backfilled", BAD, OK, False, OK, (BAD, "abandoned", False)),
        ("backfilled", UNCHECKED, OK, False, BAD, (UNCHECKED, "abandoned", False)),
    ],
)
def test_the_verdict_the_state_and_what_goes_to_the_designer(status, own, wider, approved, tested, expected):
    judged = Judgement(status, own, wider, approved, tested)
    assert (judged.verdict, judged.state, judged.deviates) == expected
