"""The words that all parts share: models, readers of users' files, and the texts."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rampit_schemas.clock import Clock
    from rampit_schemas.config.folder import SiteFolder
    from rampit_schemas.config.rig import RigConfig
    from rampit_schemas.config.site import SiteConfig
    from rampit_schemas.errors import RampitError
    from rampit_schemas.records import Record
    from rampit_schemas.sensors.samples import Sample
    from rampit_schemas.works.pit import Pit

VERSION = "0.2.0"  # of all of rampit; the build reads it from here

__all__ = ["Clock", "Pit", "RampitError", "Record", "RigConfig", "Sample", "SiteConfig", "SiteFolder"]
_MODULES = {
    "Clock": "clock",
    "SiteFolder": "config.folder",
    "RigConfig": "config.rig",
    "SiteConfig": "config.site",
    "RampitError": "errors",
    "Record": "records",
    "Sample": "sensors.samples",
    "Pit": "works.pit",
}


def __getattr__(name: str) -> object:
    # On demand, so that the texts can be read without waiting for pydantic.
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
