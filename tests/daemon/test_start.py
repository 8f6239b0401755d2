"""The sensors must not wait for what they do not need."""

import subprocess
import sys

from rampit.demo.job import write_site
from rampit_journal.write.writer import write_journal
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig

RUN_UNTIL_POLLING = """
import os, sys
from rampit.main import main
from rampit_drivers import Instruments

async def tell(_):
    print(sorted({"alembic", "fastapi", "numpy", "uvicorn"} & set(sys.modules)), flush=True)
    os._exit(0)

Instruments.__aenter__ = tell
main()
"""


def test_polling_begins_before_the_heavy_libraries_are_loaded(tmp_path):
    write_site(folder := SiteFolder(tmp_path), RigConfig(name="A"))
    with write_journal(folder.journal_file, "A", False, SystemClock()):
        pass
    command = [sys.executable, "-c", RUN_UNTIL_POLLING, "run", tmp_path]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"
