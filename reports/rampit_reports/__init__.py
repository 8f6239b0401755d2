"""Documents made from the record. They only read the site folder, and run on any system."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rampit_reports.export.package import export_site
    from rampit_reports.export.selection import Selection

__all__ = ["Selection", "export_site"]
_MODULES = {"Selection": "export.selection", "export_site": "export.package"}


def __getattr__(name: str) -> object:
    # On demand, so that a command that only reads the site does not wait for the documents' libraries.
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
