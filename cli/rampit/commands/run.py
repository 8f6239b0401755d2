"""`rampit run`: the daemon."""

from typing import Annotated

import typer

from rampit.options import LangOption, SiteArgument, speaking


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    site: SiteArgument,
    wait_for_ports: Annotated[
        bool, typer.Option("--wait-for-ports", help="Start even if a port is missing, and keep trying it.")
    ] = False,
    lang: LangOption = None,
) -> None:
    """Poll the instruments and keep the journal, until stopped."""
    import asyncio
    import gc

    from rampit.running import run_until_stopped
    from rampit_daemon import serve
    from rampit_daemon.background.chores import back_up_shifts, export_in_subprocess, keep_in_step
    from rampit_daemon.background.systemd import supervised
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.texts import text

    with speaking(lang, site) as language, supervised(language) as supervisor:

        async def record() -> None:
            chores = [supervisor.watch, back_up_shifts, keep_in_step]
            async with serve(
                site, wait_for_ports=wait_for_ports, exporter=export_in_subprocess, chores=chores
            ) as url:
                typer.echo(text("run.running", language, site=site, url=url))
                if (api := SiteFolder(site).rig().api).needs_tokens:
                    typer.echo(text("access.open_to_network", language, host=api.host, port=api.port))
                gc.freeze()  # or each full collection would walk the whole schedule, with the polling held
                with supervisor.ready(url):
                    await asyncio.Event().wait()

        run_until_stopped(record())
