"""What a designer's approval covers: the findings that it names, for as long as they are as they were."""

from collections.abc import Iterator
from dataclasses import replace

from rampit_schemas.records.pits import Finding
from rampit_schemas.works.pit import ABANDONED, Check, Pit, PitTest

_DIGITS = 3


def deviations(pit: Pit, *, added: bool = True) -> Iterator[Finding]:
    """All that a designer could approve now."""
    if pit.status == "abandoned":
        yield ABANDONED
    for check in (*pit.findings, *(pit.added_checks if added else ())):
        if check.verdict == "deviates":
            yield _finding(check, pit)


def mark_approved(pit: Pit) -> None:
    named = {_identity(finding) for approval in pit.approvals for finding in approval.findings or ()}

    def is_approved(check: Check) -> bool:
        return _identity(_finding(check, pit)) in named

    for checks in (pit.checks, pit.wider_checks, pit.test_checks, pit.added_checks):
        checks[:] = [
            replace(c, approved=True) if c.verdict == "deviates" and is_approved(c) else c for c in checks
        ]


def _test_of(check: Check, pit: Pit) -> PitTest | None:
    tests = reversed(pit.tests) if check.rule == "control" else ()
    return next(
        (t for t in tests if (t.report, t.state, t.verdict) == (check.about, "holds", "deviates")), None
    )


def _finding(check: Check, pit: Pit) -> Finding:
    test = _test_of(check, pit)
    return Finding(
        rule=check.rule,
        stage=check.stage,
        about=check.about,
        measured=check.measured,
        allowed=check.allowed,
        entry=test.entry if test else "",
    )


def _identity(finding: Finding) -> tuple[object, ...]:
    measured = None if finding.measured is None else round(finding.measured, _DIGITS)
    return finding.rule, finding.stage, finding.about, measured, finding.entry
