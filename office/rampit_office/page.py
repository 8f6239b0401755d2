"""Released names. The code is in the modules that they are imported from."""

from rampit_office.web.router import page_router

__all__ = ["page_router"]
