"""The surfaces of whichever rampit is installed. To take a release's snapshots, from the repository's root:

RELEASE/.venv/bin/python -m tests.released.surfaces
"""

import asyncio
import re
import tempfile
from importlib.util import find_spec
from pathlib import Path

import httpx

import rampit_daemon
from rampit.main import build_app
from rampit_drivers import Profile, load_profile, profile_files
from rampit_journal import store_of
from rampit_office.server import serving
from rampit_schemas import RigConfig, SiteConfig, SiteFolder
from tests.released import command_line, json_schemas, python_names, snapshots
from tests.released.python_names import plain

_PACKAGES = ("schemas", "calc", "drivers", "journal", "reports", "daemon", "office", "tui", "simulators")
_DATABASE = "postgresql://rampit@localhost/rampit"  # only read from the file, never connected to
_LEAST_SITE = "[rammers.main]\nmass_t = 5.0\ndrop_m = 6.0\nbase_m = 0.9\n"


def commands(_):
    return command_line.describe(build_app())


def settings(scratch):
    surface = {}
    for file, model in (("site.toml", SiteConfig), ("rig.toml", RigConfig), ("a profile", Profile)):
        surface |= json_schemas.of_settings(file, model)
    site = _least_site(scratch)
    # A schema does not show the defaults that factories make.
    read = {
        "the least site.toml": dict(site.site()),
        "the least rig.toml": dict(site.rig()),
        "built-in kinds": site.site().all_kinds,
        "built-in profiles": {name: load_profile(name) for name in sorted(profile_files())},
        "office.toml": {"empty": _database(scratch, ""), "database": _database(scratch, _DATABASE)},
    }
    for title, values in read.items():
        surface |= {(title,): {}} | {(title, key): {"value": plain(value)} for key, value in values.items()}
    return surface


def daemon_api(scratch):
    async def document():
        async with rampit_daemon.serve(_least_site(scratch).path) as url:
            return await _openapi(url)

    return json_schemas.of_openapi(asyncio.run(document()))


def office_api(scratch):
    async def document():
        async with serving(SiteFolder(scratch), "127.0.0.1", 0, "en") as listening:
            return await _openapi(listening.url)

    _database(scratch, "")
    return json_schemas.of_openapi(asyncio.run(document()))


SURFACES = (commands, settings, daemon_api, office_api)


def _least_site(scratch):
    site = SiteFolder(scratch)
    site.site_file.write_text(_LEAST_SITE, encoding="utf-8")
    site.rig_file.write_text('name = "A"\n', encoding="utf-8")
    return site


def _database(scratch, url):
    office = SiteFolder(scratch)
    office.journal_file.touch()
    office.office_file.write_text(f'database = "{url}"\n' if url else "", encoding="utf-8")
    return store_of(office).url


async def _openapi(url):
    async with httpx.AsyncClient(trust_env=False, timeout=None) as client:
        return (await client.get(f"{url}/api/v1/openapi.json")).raise_for_status().json()


def _modules_with_all():
    for package in ("rampit", *(f"rampit_{name}" for name in _PACKAGES)):
        folder = Path(find_spec(package).origin).parent
        for file in folder.rglob("*.py"):
            if re.search(r"^__all__\b", file.read_text(encoding="utf-8"), re.MULTILINE):
                yield ".".join(file.relative_to(folder.parent).with_suffix("").parts).removesuffix(
                    ".__init__"
                )


if __name__ == "__main__":
    names = python_names.of_modules(sorted([*_modules_with_all(), *python_names.PROGRAMS]))
    snapshots.write(snapshots.RELEASE / "python_names.txt", names)
    for take in SURFACES:
        with tempfile.TemporaryDirectory() as scratch:
            snapshots.write(snapshots.RELEASE / f"{take.__name__}.txt", take(Path(scratch)))
