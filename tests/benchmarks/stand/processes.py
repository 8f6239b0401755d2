"""Child processes, what they use, and the folders that they work in."""

import asyncio
import os
import re
import shutil
import sys
import time
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from rampit_journal.backups.catalogue import LABEL, BackupLabel, backups_folder
from rampit_journal.migrations import FORMATS
from rampit_journal.read.reader import heads_of
from rampit_schemas.config.folder import SiteFolder
from tests import big_journal


@contextmanager
def site_with(blows, backup_due=False):
    """A copy that is wholly on disk, so that writing it back slows no commit."""
    original = big_journal.cached(blows)
    with TemporaryDirectory(dir=big_journal.SCRATCH) as scratch:
        site = shutil.copytree(original, Path(scratch) / "site")
        if not backup_due:
            feign_backup(site)
        os.sync()
        yield site


def feign_backup(site):
    """A label with no copy behind it. Without one the daemon would back the last shift up as it starts."""
    journal = SiteFolder(site).journal_file
    (backup := backups_folder(journal) / "backup-0001").mkdir(parents=True, exist_ok=True)
    label = BackupLabel(name=backup.name, format=FORMATS[-1], chains=heads_of(journal), files={})
    (backup / LABEL).write_text(label.model_dump_json())
    SiteFolder(backup).journal_file.touch()


@asynccontextmanager
async def python(module, *arguments, **options):
    """Its byte code is kept, as an installed package's is."""
    environment = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(big_journal.SCRATCH / "bytecode"),
    }
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", module, *map(str, arguments)),
        stdout=asyncio.subprocess.DEVNULL,
        env=environment,
        **options,
    )
    try:
        yield process
    finally:
        await _stop(process)


async def _stop(process):
    if process.returncode is None:
        process.terminate()
        try:
            await asyncio.wait_for(process.wait(), 30)
        except TimeoutError:
            process.kill()
            raise


async def until(condition, process, every_s=0.005):
    async with asyncio.timeout(120):
        while not condition():
            assert process.returncode is None, f"it ended with status {process.returncode}"
            await asyncio.sleep(every_s)


def cpu_s(process):
    """Of all its threads, in the kernel too. This is how Linux numbers a process's CPU clock."""
    return time.clock_gettime(~process.pid << 3 | 2)


def memory_mb(process, field="VmRSS"):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+) kB", status)[1]) * 1024 / 1e6
