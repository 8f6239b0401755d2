"""CPU time and memory of the plan and the acts: `python -m tests.benchmarks.drawings [PITS]`. Linux only."""

import os
import resource
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit_reports.export.package import DOCUMENTS
from rampit_reports.export.reading import read_context
from rampit_reports.export.selection import Selection
from rampit_reports.source import read_site
from rampit_schemas.records.pits import CentreMeasured
from tests.big_journal import FINISHING_BLOWS, RAMMING_BLOWS, build
from tests.reports.acceptance import place
from tests.reports.trials import full_trial

OFFSET = CentreMeasured(north_m=0.012, east_m=-0.005, measured_from="design")


def cpu_s():
    """With the typesetter's."""
    return sum(os.times()[:4])


def measure(name, site):
    """Reading the journal is left out, as a package reads it once for all of its documents."""
    with read_site(site) as journal:
        context, pits = read_context(site, journal, "ru", Selection())
        spent_s, context = 0.0, replace(context, trials=(full_trial(**place(0)).pit,))
        with DOCUMENTS[name](site / name, context) as add:
            for pit in pits:
                pit.centre, pit.floor_level_m = OFFSET, 412.0
                began_s = cpu_s()
                add(pit)
                spent_s += cpu_s() - began_s
            began_s = cpu_s()
    return spent_s + cpu_s() - began_s


def main(count=500):
    with TemporaryDirectory() as scratch:
        site = Path(scratch)
        build(site, count * (RAMMING_BLOWS + FINISHING_BLOWS))
        spent_s = {name: measure(name, site) for name in ("plan.pdf", "plan.dxf", "act.docx", "trial.pdf")}
    print(
        f"{count} pits:",
        *(f"{name} {s:.2f} s," for name, s in spent_s.items()),
        f"all {sum(spent_s.values()):.2f} s",
    )
    print(f"peak memory, typst apart, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
