"""Makes a new site folder from the commented templates."""

import os
from importlib.resources import files
from pathlib import Path

from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import SENSORS
from rampit_schemas.texts import Lang, text


def create_site(path: Path, lang: Lang) -> SiteFolder:
    """Refuses a folder that holds any of a site's files."""
    site = SiteFolder(path)
    for file in (site.site_file, site.rig_file, site.journal_file):
        if os.path.lexists(file):  # unlike Path.exists, it bears a name that is too long
            raise RampitError("run.site_exists", file=file)
    devices = "".join(text(f"sensor.{spec.role}_table", lang) + "\n" for spec in SENSORS)
    for file in (site.site_file, site.rig_file):
        template = files("rampit_services.admin") / "templates" / f"{file.stem}.{lang}.toml"
        write_whole(file, template.read_text(encoding="utf-8").replace("# DEVICES\n", devices))
    return site
