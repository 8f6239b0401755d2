"""Runs the campaign's jobs, and adds up what came of them."""

from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby

from tests.slips.campaign import run_job
from tests.slips.orders import PITS_A_JOB

MOST_QUESTIONED = 0.01
_ON_PAPER_EVERY = 40  # jobs

COLUMNS = {
    "pits": lambda pit: True,
    "truly out": lambda pit: pit.breaches,
    "shown": lambda pit: pit.breaches and pit.shown,
    "WRONGLY CONFORM": lambda pit: pit.wrongly_conforms,
    "unseen": lambda pit: pit.unseen,
    "sound, held": lambda pit: pit.within and not pit.passed,
    "to mend": lambda pit: pit.mended is not None,
    "NOT MENDED": lambda pit: pit.mended is False,
    "VIEWS DIFFER": lambda pit: pit.disagreements,
}


def run_campaign(pits, first_seed=0, workers=1, mend=True):
    seeds = range(first_seed, first_seed + pits)
    jobs = [list(job) for _, job in groupby(seeds, lambda seed: seed // PITS_A_JOB)]
    if workers == 1:
        return [pit for job in jobs for pit in _run(job, mend)]
    with ProcessPoolExecutor(workers) as pool:
        return [pit for job in pool.map(partial(_run, mend=mend), jobs) for pit in job]


def _run(seeds, mend):
    return run_job(seeds, mend=mend, on_paper=seeds[0] // PITS_A_JOB % _ON_PAPER_EVERY == 0)


def misses(outcomes):
    """By target, the seeds that miss it."""
    questioned = [pit.seed for pit in outcomes if pit.questioned]
    too_many = len(questioned) >= MOST_QUESTIONED * sum(pit.faultless for pit in outcomes)
    found = {
        "wrongly conform": [pit.seed for pit in outcomes if pit.wrongly_conforms],
        "faultless and questioned": questioned if too_many else [],
        "not mended": [pit.seed for pit in outcomes if pit.mended is False],
        "views differ": [pit.seed for pit in outcomes if pit.disagreements],
        "crashed": [pit.seed for pit in outcomes if pit.crashes],
    }
    return {target: seeds for target, seeds in found.items() if seeds}


def table(outcomes):
    """A pit with two slips has a row of its own, so that each of the others speaks of one slip."""
    rows = defaultdict(list)
    for pit in outcomes:
        rows["(two slips)" if len(pit.slips) > 1 else "".join(pit.slips) or "(none)"].append(pit)
    yield f"{'slip':<36}" + "  ".join(COLUMNS)
    for name, pits in (*sorted(rows.items()), ("all", outcomes)):
        counts = (
            f"{sum(map(bool, map(counts, pits))) or '.':>{len(title)}}" for title, counts in COLUMNS.items()
        )
        yield f"{name:<36}" + "  ".join(counts)


def summary(outcomes):
    faultless, questioned = (
        sum(getattr(pit, name) for pit in outcomes) for name in ("faultless", "questioned")
    )
    yield f"Kinds: {_counted(pit.kind for pit in outcomes)}. Ways: {_counted(pit.way for pit in outcomes)}."
    yield f"Corrections: {_counted(command for pit in outcomes for command in pit.corrections)}."
    yield f"Views: {_counted(view for pit in outcomes for view in pit.views)}."
    edge = sum(not pit.within and not pit.breaches for pit in outcomes)
    yield f"Past a limit by less than the margin of measuring, and counted neither way: {edge}."
    doubted = [pit.seed for pit in outcomes if pit.passed and pit.shown and not pit.breaches]
    yield f"Not truly out, and passed with a flaw in the record: {len(doubted)} {doubted[:20]}."
    yield f"Faultless pits questioned: {questioned} of {faultless}, {questioned / max(faultless, 1):.2%}."
    for target, seeds in misses(outcomes).items():
        yield f"MISSED, {target}: {len(seeds)} {seeds[:40]}"


def _counted(names):
    return ", ".join(f"{name} {count}" for name, count in Counter(names).most_common())
