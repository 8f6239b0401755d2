"""The commands at the crane: the daemon, the terminal, and the demo of both."""

import gc
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal
from urllib.parse import urlsplit

import typer

from rampit.options import SiteArgument, chosen_language, speaking
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import text


def run(
    site: SiteArgument, wait_for_ports: Annotated[bool, typer.Option("--wait-for-ports")] = False
) -> None:
    import asyncio

    from rampit.running import run_until_stopped
    from rampit_daemon import serve
    from rampit_daemon.background.chores import back_up_shifts, export_in_subprocess, sync_with_office
    from rampit_daemon.background.systemd import supervised

    with speaking(site) as lang, supervised(lang) as supervisor:

        async def record() -> None:
            chores = [supervisor.watch, back_up_shifts, sync_with_office]
            async with serve(
                site, wait_for_ports=wait_for_ports, exporter=export_in_subprocess, chores=chores
            ) as url:
                typer.echo(text("run.running", lang, site=site, url=url))
                if (api := SiteFolder(site).rig().api).needs_tokens:
                    typer.echo(text("access.open_to_network", lang, host=api.host, port=api.port))
                gc.freeze()  # or each full collection would walk the whole schedule, with the polling held
                with supervisor.ready(url):
                    await asyncio.Event().wait()

        run_until_stopped(record())


def tui(
    site: SiteArgument = Path(),
    url: Annotated[str | None, typer.Option("--url", metavar="URL")] = None,
    token_file: Annotated[Path | None, typer.Option("--token-file", metavar="FILE")] = None,
) -> None:
    from rampit_services.http.tokens import own_token

    with speaking(site) as lang:
        folder = SiteFolder(site)
        if url is None and not folder.site_file.is_file():
            raise RampitError("tui.no_site", site=site.absolute())
        if url is not None and not _is_address(url):
            raise RampitError("tui.bad_url", url=url)
        if token_file and not url:
            raise RampitError("token.only_with_url")
        token = own_token(token_file) if url else None
        if not (sys.stdin.isatty() and sys.stderr.isatty()):  # Textual draws on standard error
            raise RampitError("tui.no_terminal")
        from rampit_tui import run_terminal

        if url:
            run_terminal(lambda: url, chosen_language(), token)
        else:
            run_terminal(folder.address, lang)


def _is_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme == "http" and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def demo(
    site: Annotated[Path | None, typer.Option(metavar="DIR")] = None,
    headless: Annotated[bool, typer.Option("--headless")] = False,
    fast: Annotated[bool, typer.Option("--fast")] = False,
    pits: Annotated[int | None, typer.Option(min=1, metavar="N")] = None,
    seed: Annotated[int, typer.Option(metavar="N")] = 1,
    rig: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    scenario: Literal["plain", "widened", "cross", "refusal", "trial", "faults"] = "plain",
) -> None:
    from rampit.demo.job import SCENARIOS
    from rampit.demo.run import Demo, run_headless, with_terminal
    from rampit.running import run_until_stopped

    with speaking(site) as lang, nullcontext(site) if site else TemporaryDirectory() as folder:
        wanted = Demo(Path(folder), SCENARIOS[scenario], rig, seed, fast, pits or (1 if headless else None))
        if headless:
            run_headless(wanted)
        elif sys.stdin.isatty() and sys.stdout.isatty():
            raise typer.Exit(run_until_stopped(with_terminal(wanted, lang)) or 0)
        else:
            raise RampitError("run.no_terminal")
