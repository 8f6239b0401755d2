"""`rampit office`: the server that rigs sync to, and its page."""

import gc
import os
from collections.abc import Coroutine, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rampit.options import DatabaseOption, LangOption, OfficeArgument, speaking

if TYPE_CHECKING:
    from rampit_office.app import Listening
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.texts import Phrase

_OBJECTS_A_COLLECTION = 50_000  # more than a batch makes, all of which go when it is stored


def register(app: typer.Typer) -> None:
    app.command()(office)


def office(
    path: OfficeArgument,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 is every network of this computer.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one.")] = 8760,
    database: DatabaseOption = None,
    lang: LangOption = None,
) -> None:
    """Take the rigs' records over HTTP and serve the job's page, until stopped."""
    import asyncio

    from rampit_daemon.background.systemd import supervised
    from rampit_office.app import serving
    from rampit_office.founding import open_office
    from rampit_schemas.config.folder import SiteFolder

    with speaking(lang, path) as language, supervised(language) as supervisor:
        folder = SiteFolder(path)
        open_office(folder, database, language)

        async def serve() -> None:
            async with serving(folder, host, port, language) as listening:
                typer.echo("\n".join(line.render(language) for line in _greeting(folder, listening)))
                gc.set_threshold(_OBJECTS_A_COLLECTION)
                with supervisor.ready(listening.url):
                    await asyncio.Event().wait()

        _run(serve())


def _greeting(folder: "SiteFolder", listening: "Listening") -> Iterator["Phrase"]:
    from rampit_journal.store.location import store_of
    from rampit_schemas.texts import phrase
    from rampit_services.admin.tokens import OfficeTokens

    roles = {grant.role for grant in OfficeTokens(store_of(folder)).grants()}
    yield phrase("sync.serving", office=folder.path, url=listening.url)
    if not listening.on_loopback:
        yield phrase("sync.plain_http")
    if "view" not in roles:
        yield phrase("sync.open_here" if listening.on_loopback else "sync.no_viewers", office=folder.path)
    if "rig" not in roles:
        yield phrase("sync.no_rigs", office=folder.path)
    if not folder.site_file.exists():
        yield phrase("merge.about", source=folder.path, words=phrase("merge.no_site_file", file="site.toml"))


def _run(work: Coroutine[Any, Any, None]) -> None:
    import asyncio

    from rampit.running import run_until_stopped

    with suppress(KeyboardInterrupt):  # how it is stopped on Windows, whose event loop takes no signals
        (run_until_stopped if os.name == "posix" else asyncio.run)(work)
