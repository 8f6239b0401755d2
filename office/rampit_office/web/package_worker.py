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
    SCRATCH,
    PackageJob,
    PackageLabel,
    in_each_language,
    pack,
    read_job,
    remove_old_packages,
    write_job,
)
from rampit_reports import export_site
from rampit_reports.export.delivery import writing_to
from rampit_schemas.errors import RampitError

_NICENESS, _TELL_EVERY_S = 5, 1.0


def make(office: Path, directory: Path, job: PackageJob) -> None:
    documents, made = directory / SCRATCH / "documents", datetime.now().astimezone()
    context = export_site(
        office, documents, job.order.lang, _progress_writer(directory, job), job.order.selection
    )
    covers, objections = in_each_language(context.selection), len([*context.findings, *context.objections])
    label = PackageLabel(
        order=job.order, source=job.source, made=made, covers=covers, pits=context.pits, objections=objections
    )
    name = f"rampit-{made:%Y%m%d-%H%M}-{job.order.lang}-{uuid.uuid4().hex[:6]}.zip"
    with writing_to(directory):
        pack(documents, directory / SCRATCH / name, label)
        remove_old_packages(directory, (directory / SCRATCH / name).replace(directory / name))


def _progress_writer(directory: Path, job: PackageJob) -> Callable[[int, int], None]:
    due_s = 0.0

    def tell(done: int, total: int) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s or done + 1 >= total:
            due_s = time.monotonic() + _TELL_EVERY_S
            write_job(directory, job.model_copy(update={"done": done, "total": total}))

    return tell


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main(office: Path, directory: Path) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))  # so that the typesetter is ended too
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if sys.platform != "win32":
        os.nice(_NICENESS)
    job = read_job(directory)
    assert job
    try:
        make(office, directory, job)
    except RampitError as error:
        write_job(directory, job.failed(error.phrase))
        sys.exit(2)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
