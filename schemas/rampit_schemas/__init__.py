"""The words that all parts share: models, readers of users' files, and the texts."""

from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.sensors.samples import Sample
from rampit_schemas.works.pit import Pit

__all__ = ["Clock", "Pit", "RampitError", "Record", "RigConfig", "Sample", "SiteConfig", "SiteFolder"]
