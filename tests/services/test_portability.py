import subprocess
import sys

WITHOUT_POSIX = """
import asyncio, filelock, importlib, pkgutil, subprocess, sys  # which pick their own halves by platform
sys.modules.update(dict.fromkeys("fcntl termios tty pty pwd grp resource serial".split()))
import rampit_services
for module in pkgutil.walk_packages(rampit_services.__path__, "rampit_services."):
    print(importlib.import_module(module.name).__name__)
"""


def test_the_services_load_nothing_that_windows_lacks():
    ran = subprocess.run([sys.executable, "-c", WITHOUT_POSIX], capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "rampit_services.entries.surveys" in ran.stdout.split()
