"""The page's routes, who gets through to them, and signing in and out."""

import logging
import re
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing
from functools import partial
from importlib.resources import files
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from rampit_office.web import job_pages, pit_pages
from rampit_office.web.overview import OverviewCache
from rampit_office.web.packages import PackageMaker
from rampit_office.web.rendering import link, redirect, set_cookie, warm_up
from rampit_office.web.viewers import COOKIE, Viewers
from rampit_office.web.visit import Visit
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase

_OWN_PAGE = re.compile(r"[a-z]*(\?[\w%&=+.~-]*)?", re.ASCII)
View = Callable[[Visit], Response]
_STATIC = {"style.css": "text/css", "icon.svg": "image/svg+xml"}
_log = logging.getLogger(__name__)


def show_sign_in(visit: Visit) -> Response:
    return visit.bare_page("sign_in", refused=False)


def sign_in(viewer: Viewers, visit: Visit) -> Response:
    """The token travels in a form's body and a cookie, never in a URL."""
    token, wanted = visit.form.get("token", "").strip(), visit.asked("to")
    if not viewer.know(token):
        return visit.bare_page("sign_in", 403, refused=True)
    response = redirect(link(wanted if _OWN_PAGE.fullmatch(wanted) else ""))
    set_cookie(response, visit.request, COOKIE, token)
    return response


def sign_out(visit: Visit) -> Response:
    response = redirect(link("sign-in"))
    set_cookie(response, visit.request, COOKIE, "")
    return response


def page_router(folder: SiteFolder, viewer: Viewers) -> APIRouter:
    """The application must run its lifespan, in which the page keeps up with the journal."""
    cache, maker = OverviewCache(folder), PackageMaker(folder)

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        with cache.following(), closing(maker):
            await run_in_threadpool(warm_up)
            yield

    router = APIRouter(lifespan=lifespan, include_in_schema=False)
    guarded = {route: partial(_for_viewers, view, viewer) for route, view in _views(maker).items()}
    for (method, name), view in (guarded | _sign_in_views(viewer)).items():
        router.add_api_route(f"/{name}", _endpoint(view, folder, cache), methods=[method])
    for name, media_type in _STATIC.items():
        router.add_api_route(f"/{name}", _static(name, media_type))
    return router


def _views(maker: PackageMaker) -> dict[tuple[str, str], View]:
    return {
        ("GET", ""): job_pages.show_plan,
        ("GET", "pits"): job_pages.show_pits,
        ("GET", "pit"): pit_pages.show_pit,
        ("GET", "rigs"): job_pages.show_rigs,
        ("GET", "deviations"): pit_pages.show_deviations,
        ("GET", "conflicts"): pit_pages.show_conflicts,
        ("GET", "package"): partial(job_pages.show_package, maker),
        ("POST", "package"): partial(job_pages.order, maker),
        ("GET", "download"): partial(job_pages.download, maker),
    }


def _sign_in_views(viewer: Viewers) -> dict[tuple[str, str], View]:
    return {
        ("GET", "sign-in"): show_sign_in,
        ("POST", "sign-in"): partial(sign_in, viewer),
        ("POST", "sign-out"): sign_out,
    }


def _endpoint(
    view: View, folder: SiteFolder, cache: OverviewCache
) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        form = dict(parse_qsl((await request.body()).decode(errors="replace")))
        return await run_in_threadpool(lambda: _answer(view, Visit(request, form, folder, cache)))

    return answer


def _answer(view: View, visit: Visit) -> Response:
    try:
        return view(visit)
    except RampitError as error:
        _log.warning("%s", error.message(visit.lang))  # it may name the database, and the visitor is unknown
        return visit.bare_page("message", 503, title="unavailable", words=phrase("page.see_log"))


def _for_viewers(view: View, viewer: Viewers, visit: Visit) -> Response:
    if not viewer(visit.request):
        return redirect(link("sign-in", to=visit.here().removeprefix("./"), lang=visit.asked("lang")))
    try:
        return view(visit)
    except RampitError as error:
        return visit.bare_page("message", 503, title="unavailable", words=error.phrase)


def _static(name: str, media_type: str) -> Callable[[], Awaitable[Response]]:
    content = files(__package__).joinpath("static", name).read_bytes()

    async def answer() -> Response:
        return Response(content, headers={"cache-control": "max-age=600"}, media_type=media_type)

    return answer
