"""The campaign of a crew that slips: its figures by slip, or the story of one pit."""

import argparse
import os
import sys
import time
from dataclasses import asdict

from tests.slips.campaign import run_job
from tests.slips.figures import misses, run_campaign, summary, table


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.slips", description=__doc__)
    parser.add_argument("--pits", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0, help="the first pit's; the others follow it")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--no-mending", action="store_true", help="judge the pits only as they were rammed")
    parser.add_argument("--explain", type=int, metavar="SEED", help="ram this pit alone, and tell its story")
    given = parser.parse_args()
    if given.explain is not None:
        facts = asdict(run_job([given.explain], mend=not given.no_mending, tell=True)[0])
        print(*facts.pop("story"), "", *(f"{name}: {value}" for name, value in facts.items()), sep="\n")
        return 0
    if given.pits < 1 or given.workers < 1:
        parser.error("--pits and --workers must be at least 1")
    start_s = time.monotonic()
    outcomes = run_campaign(given.pits, given.seed, given.workers, not given.no_mending)
    print(*table(outcomes), "", *summary(outcomes), f"{time.monotonic() - start_s:.0f} s", sep="\n")
    return 1 if misses(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
