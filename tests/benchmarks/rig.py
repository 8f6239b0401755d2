"""What the daemon costs and how soon it answers. Prints the table of docs/reference/figures.md."""

import argparse
import asyncio
import os
import time

from tests.benchmarks.stand.commits import commit
from tests.benchmarks.stand.latency import backup, export, latency
from tests.benchmarks.stand.memory import memory
from tests.benchmarks.stand.pace import cpu, rate
from tests.benchmarks.stand.start import start

USUAL = (rate, cpu, latency, export, memory, start, commit)
PARTS = {part.__name__: part for part in (*USUAL, backup)}


async def measure(parts):
    began_s, load = time.monotonic(), os.getloadavg()[0]
    print("| what | target | measured | |\n|---|---|---|---|", flush=True)
    for part in parts:
        async for figure in part():
            print(figure.row(), flush=True)
    print(
        f"\n{time.monotonic() - began_s:.0f} s on {os.cpu_count()} cores; load average {load:.1f} before it"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all but the last two"
    )
    names = parser.parse_args().parts
    if unknown := set(names) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    asyncio.run(measure([PARTS[name] for name in names] or USUAL))


if __name__ == "__main__":
    main()
