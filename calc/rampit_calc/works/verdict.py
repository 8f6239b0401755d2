"""How checks add up to a verdict, and the state in which a pit is shown. Every kind of work shares it."""

from collections.abc import Iterable
from typing import NamedTuple

from rampit_schemas.records.pits import Verdict
from rampit_schemas.works.pit import GIVEN_UP, Check, Pit, PitState

_WORST_FIRST: tuple[Verdict, ...] = ("deviates", "not_checked", "conforms")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_WORST_FIRST.index, default="conforms")


def worst_of(checks: Iterable[Check]) -> Check:
    """The last of the worst."""
    return min(reversed(list(checks)), key=lambda check: _WORST_FIRST.index(check.verdict))


def verdict_by(checks: Iterable[Check], pit: Pit) -> Verdict:
    """One that was left or given up may have kept every rule, and is still no footing."""
    unfinished: tuple[Verdict, ...] = () if pit.status in ("open", "done") else ("not_checked",)
    return worst((*(check.verdict for check in checks), *unfinished))


def state_of(pit: Pit) -> PitState:
    """The designer's approval covers what it names, but not what nobody measured."""
    if pit.status != "done":
        return "abandoned" if pit.status in ("backfilled", "cancelled") else pit.status
    unapproved = worst(check.verdict for check in pit.findings if not check.approved)
    return "approved" if pit.findings and unapproved == "conforms" else unapproved


class Judgement(NamedTuple):
    """All that a list of pits shows of one.

    `verdict` differs from `own`, the pit's, only where release 0.1.0 gave that without the shift's and the
    laboratory's findings. `questioned`: today's rules find more in such a pit. `deviates`: it is a matter
    for the designer, approved yet or not.
    """

    own: Verdict = "conforms"
    verdict: Verdict = "conforms"
    state: PitState = "conforms"
    deviates: bool = False
    questioned: bool = False


def judge(pit: Pit) -> Judgement:
    verdict, added = verdict_by(pit.findings, pit), [c for c in pit.added_checks if c.verdict != "conforms"]
    deviates = worst((verdict, *(check.verdict for check in added))) == "deviates"
    return Judgement(
        pit.verdict,
        verdict,
        pit.state,
        deviates=pit.status == "abandoned" or (deviates and pit.status not in GIVEN_UP),
        questioned=pit.status == "done" and any(not check.approved for check in added),
    )
