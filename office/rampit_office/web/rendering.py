"""Templates to responses. Every link is relative and every page at one level, so any path prefix works."""

import gzip
from datetime import datetime
from functools import cache, partial
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import Response

from rampit_office.web.plan import SIGNS
from rampit_schemas.clock import marked
from rampit_schemas.texts import LANGUAGES, UNKNOWN, Lang, Phrase, number, text

HEADERS = {
    "content-security-policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "cache-control": "no-store",
    "referrer-policy": "same-origin",
}
_YEAR_S = 365 * 86400


def link(page: str = "", /, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"./{page}?{given}" if given else f"./{page}"


def redirect(to: str) -> Response:
    return Response(status_code=303, headers=HEADERS | {"location": to})


def set_cookie(response: Response, request: Request, name: str, value: str) -> None:
    """An empty value ends it. With no path, the browser keeps it for the prefix that it sees us under."""
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(name, value, _YEAR_S if value else 0, path=None, secure=secure, httponly=True)


def html(request: Request, lang: Lang, template: str, status: int, values: dict[str, object]) -> Response:
    body = _templates(lang).get_template(f"{template}.html").render(values).encode()
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(body, status, HEADERS, "text/html")
    return Response(gzip.compress(body, 4), status, HEADERS | {"content-encoding": "gzip"}, "text/html")


def warm_up() -> None:
    """Compiles the first page and loads the plural rules, which its first visitor would wait for."""
    for lang in LANGUAGES:
        text("page.part", lang, n=1)
        for name in ("base", "parts", "plan", "drawing"):
            _templates(lang).get_template(f"{name}.html")


@cache
def _templates(lang: Lang) -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=partial(_shown, lang),
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.globals |= {"lang": lang, "link": link, "marked": marked, "signs": SIGNS}
    templates.globals["t"] = lambda key, **values: text(key if "." in key else f"page.{key}", lang, **values)
    templates.filters["figure"] = lambda value, places: number(value, lang, f".{places}f")
    templates.filters["grouped"] = lambda count: f"{count:,}".replace(",", "\u202f")
    templates.filters["pct"] = lambda share: f"{100 * share:.2f}%"
    return templates


def _shown(lang: Lang, value: object) -> object:
    if isinstance(value, Phrase):
        return value.render(lang)
    if isinstance(value, datetime):
        return marked(value, False)
    return UNKNOWN if value is None else value
