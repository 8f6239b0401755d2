"""Makes one package, at low priority. It ends with the server, whose pipe is its standard input."""

import os
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from rampit_office.web.packages import (
    WORKSHOP,
    PackageJob,
    PackageLabel,
    clear_shelf,
    in_each_language,
    pack,
    read_job,
    write_job,
)
from rampit_reports import export_site
from rampit_reports.export.delivery import writing_to
from rampit_schemas.errors import RampitError

_NICENESS, _TELL_EVERY_S = 5, 1.0


def make(office: Path, shelf: Path, job: PackageJob) -> None:
    documents, made = shelf / WORKSHOP / "documents", datetime.now().astimezone()
    edition = export_site(office, documents, job.order.lang, _teller(shelf, job), job.order.selection)
    covers, objections = in_each_language(edition.selection), len([*edition.findings, *edition.objections])
    label = PackageLabel(
        order=job.order, source=job.source, made=made, covers=covers, pits=edition.pits, objections=objections
    )
    name = f"rampit-{made:%Y%m%d-%H%M}-{job.order.lang}-{uuid.uuid4().hex[:6]}.zip"
    with writing_to(shelf):
        pack(documents, shelf / WORKSHOP / name, label)
        clear_shelf(shelf, (shelf / WORKSHOP / name).replace(shelf / name))


def _teller(shelf: Path, job: PackageJob) -> Callable[[int, int], None]:
    due_s = 0.0

    def tell(done: int, total: int) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s or done + 1 >= total:
            due_s = time.monotonic() + _TELL_EVERY_S
            write_job(shelf, job.model_copy(update={"done": done, "total": total}))

    return tell


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main(office: Path, shelf: Path) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))  # so that the typesetter is ended too
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if sys.platform != "win32":
        os.nice(_NICENESS)
    job = read_job(shelf)
    assert job
    try:
        make(office, shelf, job)
    except RampitError as error:
        write_job(shelf, job.failed(error.phrase))
        sys.exit(2)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
