"""Who may see the office's page."""

from dataclasses import dataclass

from starlette.requests import Request

from rampit_journal.store.location import Store
from rampit_services.admin.tokens import OfficeTokens
from rampit_services.http.guards import RequestRefusedError, refuse_other_hosts
from rampit_services.http.tokens import Grant, bearer, grant_for

COOKIE = "rampit_viewer"

_OF_PROXIES = ("forwarded", "via", "x-real-ip", "x-forwarded-")


@dataclass(frozen=True)
class Viewers:
    """Asks the database each time, so call it off the event loop. It can raise `RampitError`."""

    store: Store
    on_loopback: bool

    def __call__(self, request: Request) -> bool:
        if not (grants := self._grants()):
            return self.on_loopback and _is_from_this_computer(request)
        given = (bearer(request.headers.get("authorization")), request.cookies.get(COOKIE))
        return any(grant_for(token, grants) for token in given if token)

    def know(self, token: str) -> bool:
        """For the form that signs in."""
        return grant_for(token, self._grants()) is not None

    def _grants(self) -> list[Grant]:
        return [grant for grant in OfficeTokens(self.store).grants() if grant.role == "view"]


def _is_from_this_computer(request: Request) -> bool:
    """A proxy's requests also come over loopback. With no settings, nginx shows itself by HTTP/1.0 alone."""
    try:
        refuse_other_hosts(request.scope)
    except RequestRefusedError:
        return False
    is_passed_on = any(name.startswith(_OF_PROXIES) for name in request.headers)
    return not is_passed_on and request.scope["http_version"] != "1.0"
