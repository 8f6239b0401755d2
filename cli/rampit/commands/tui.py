"""`rampit tui`: the foreman's terminal."""

from pathlib import Path
from typing import Annotated

import typer

from rampit.options import LangOption, speaking


def register(app: typer.Typer) -> None:
    app.command()(tui)


def tui(
    site: Annotated[Path, typer.Argument(metavar="[SITE]", help="The site folder.")] = Path(),
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="The daemon's address, in place of a site.")
    ] = None,
    token_file: Annotated[
        Path | None,
        typer.Option(
            "--token-file", metavar="FILE", help="The token for --url. The default is $RAMPIT_TOKEN."
        ),
    ] = None,
    lang: LangOption = None,
) -> None:
    """Open the foreman's terminal. Closing it does not stop the recording."""
    import sys

    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.errors import RampitError
    from rampit_services.http.tokens import own_token

    with speaking(lang, site) as language:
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
            run_terminal(lambda: url, language if lang else None, token)
        else:
            run_terminal(folder.address, language)


def _is_address(url: str) -> bool:
    from urllib.parse import urlsplit

    try:
        parts = urlsplit(url)
        return parts.scheme == "http" and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
