"""How checks add up to a verdict, and the state in which a pit is shown. Every kind of work shares it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from rampit_schemas.records.pits import Verdict
from rampit_schemas.works.pit import Pit, Status

PitState = Verdict | Literal["approved", "abandoned", "open", "left"]

_WORST_FIRST: tuple[Verdict, ...] = ("deviates", "not_checked", "conforms")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_WORST_FIRST.index, default="conforms")


def own_verdict(pit: Pit) -> Verdict:
    """By the pit's own rules. One that was left or given up may have kept them, and is still no footing."""
    unfinished: tuple[Verdict, ...] = () if pit.status in ("open", "done") else ("not_checked",)
    return worst((*(check.verdict for check in pit.checks), *unfinished))


class Judgement(NamedTuple):
    """All that acceptance weighs of one pit.

    `own` is by its own rules, `wider` by those of its shift and survey, and `tested` by the control tests.
    """

    status: Status
    own: Verdict
    wider: Verdict
    approved: bool
    tested: Verdict = "conforms"

    @property
    def verdict(self) -> Verdict:
        """A backfilled pit's number passes to the one rammed in its place, and so do its tests."""
        return worst((self.own, self.wider, "conforms" if self.status == "backfilled" else self.tested))

    @property
    def state(self) -> PitState:
        """The designer's approval covers what deviates, but not what nobody measured."""
        if self.status == "done":
            return "approved" if self.verdict == "deviates" and self.approved else self.verdict
        return "abandoned" if self.status == "backfilled" else self.status

    @property
    def deviates(self) -> bool:
        """Whether it is a matter for the designer, approved yet or not."""
        return self.status == "abandoned" or (self.verdict == "deviates" and self.status != "backfilled")


def judge(pit: Pit, tested: Verdict = "conforms") -> Judgement:
    wider = worst(check.verdict for check in pit.wider_checks)
    return Judgement(pit.status, pit.verdict, wider, bool(pit.approval), tested)
