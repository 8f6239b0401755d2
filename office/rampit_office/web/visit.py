"""One request, with the visitor's language and whatever else every page needs to answer it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Generic, TypeVar

from starlette.requests import Request
from starlette.responses import Response

from rampit_calc.works.header import corrected_site
from rampit_office.web.overview import JobOverview, OverviewCache
from rampit_office.web.rendering import html, link, set_cookie
from rampit_office.web.viewers import COOKIE
from rampit_reports.export.context import ExportContext
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import LANGUAGES, Lang, Phrase
from rampit_schemas.works.design import Job

LANGUAGE_COOKIE = "rampit_lang"

_ACCEPTED = re.compile(r"\s*(ru|en)\b[\w-]*\s*(?:;\s*q=([01](?:\.\d*)?))?\s*", re.ASCII)
T = TypeVar("T")


def as_language(given: str | None) -> Lang | None:
    return next((lang for lang in LANGUAGES if lang == given), None)


def language_of(request: Request, folder: SiteFolder) -> Lang:
    """By the switch, then the site's, then the browser's."""
    chosen = as_language(request.query_params.get("lang")) or as_language(
        request.cookies.get(LANGUAGE_COOKIE)
    )
    return chosen or folder.language() or _of_browser(request.headers.get("accept-language", "")) or "en"


def _of_browser(header: str) -> Lang | None:
    found = filter(None, map(_ACCEPTED.fullmatch, header.lower().split(",")))
    weighed = [(float(each[2] or 1), each[1]) for each in found]
    weight, best = max(weighed, key=lambda pair: pair[0], default=(0, None))
    return as_language(best) if weight else None


@dataclass(frozen=True)
class ListPage(Generic[T]):
    """One page of a long list."""

    items: Sequence[T]
    number: int
    count: int


class Visit:
    def __init__(
        self, request: Request, form: dict[str, str], folder: SiteFolder, cache: OverviewCache
    ) -> None:
        self.request, self.form, self.folder = request, form, folder
        self.store, self._cache = cache.store, cache
        self.name = request.url.path.rpartition("/")[2]
        self.lang: Lang = language_of(request, folder)
        self.signed_in = COOKIE in request.cookies
        self.now = datetime.now().astimezone()

    @cached_property
    def overview(self) -> JobOverview:
        return self._cache.current()

    @cached_property
    def context(self) -> ExportContext:
        return replace(self.overview.context, lang=self.lang)

    @cached_property
    def job(self) -> Job:
        """A slip in `site.toml` costs only the page's heading."""
        try:
            return corrected_site(self.folder.site(), self.overview.job.headers).job
        except RampitError:
            return Job()

    def asked(self, name: str) -> str:
        return self.request.query_params.get(name, "").strip()

    def here(self, **changes: object) -> str:
        kept = {name: value for name, value in self.request.query_params.items() if name != "lang"}
        return link(self.name, **kept | changes)

    def paged(self, items: Sequence[T], size: int) -> ListPage[T]:
        count, asked = max(math.ceil(len(items) / size), 1), self.asked("page")
        number = min(int(asked), count) if re.fullmatch(r"[1-9][0-9]{0,8}", asked) else 1
        return ListPage(items[(number - 1) * size : number * size], number, count)

    def page(self, template: str, status: int = 200, /, **values: object) -> Response:
        return self.bare_page(template, status, overview=self.overview, **values)

    def bare_page(self, template: str, status: int = 200, /, **values: object) -> Response:
        """It tells nothing of the job."""
        response = html(self.request, self.lang, template, status, {"visit": self, "overview": None} | values)
        if self.asked("lang") == self.lang:
            set_cookie(response, self.request, LANGUAGE_COOKIE, self.lang)
        return response

    def not_found(self, words: Phrase) -> Response:
        return self.page("message", 404, title="not_found", words=words)
