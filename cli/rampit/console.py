"""What runs on tty1: the terminal, or the reason why the daemon cannot start.

`python -m rampit.console SITE FAULT_FILE`. The daemon writes that file, and removes it once it is ready.
"""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.texts import LANGUAGES, Lang, text

_POLL_S, _READING_S, _LEAVING_S = 0.5, 10, 5


def attend(site: Path, fault_file: Path) -> NoReturn:
    while True:
        if cause := _fault(fault_file):
            _show(cause, SiteFolder(site).language())
            while _fault(fault_file) == cause:
                _pause()
        else:
            _run_terminal(site, fault_file)


def _run_terminal(site: Path, fault_file: Path) -> None:
    """Until it is closed, or there is a fault to show."""
    Console().clear()
    with subprocess.Popen([sys.executable, "-I", "-m", "rampit", "tui", site]) as terminal:
        while terminal.poll() is None and not _fault(fault_file):
            _pause()
        terminal.terminate()
        with suppress(subprocess.TimeoutExpired):
            terminal.wait(_LEAVING_S)
        terminal.kill()
    pauses = round(_READING_S / _POLL_S) if terminal.returncode else 0  # its complaint is on the screen
    for _ in range(pauses):
        if not _fault(fault_file):
            _pause()


def _pause() -> None:
    time.sleep(_POLL_S)


def _fault(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _show(cause: str, lang: Lang | None) -> None:
    """In both languages if the site names none."""
    console, languages = Console(), [lang] if lang else LANGUAGES
    console.clear()
    console.show_cursor(False)
    heading = "\n".join(text("service.not_recording", each) for each in languages)
    console.print(Padding(Text(heading, justify="center"), 1, style="bright_white on red"))
    console.print(
        Padding(Text(" / ".join(text("service.cannot_start", each) for each in languages)), (1, 2, 0, 2))
    )
    console.print(Padding(Text(cause, "bright_yellow"), (1, 2)))
    for each in languages:
        console.print(Padding(Text(text("service.call_the_engineer", each)), (0, 2, 1, 2)))


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGTSTP):  # no key may end or freeze the screen
        signal.signal(number, signal.SIG_IGN)
    attend(Path(sys.argv[1]), Path(sys.argv[2]))
