"""Checks that devices suit their roles and their lines, before any port is opened."""

import os
from itertools import combinations

from rampit_drivers.devices import DRIVER_OF
from rampit_drivers.devices.driver import Misfits
from rampit_drivers.errors import PortError
from rampit_drivers.lines.port import is_modbus_tcp, network_address
from rampit_drivers.profiles import Profile, load_profile, profile_files
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import LineConfig, RigConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import DeviceConfig
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import phrase

# The settings that, where a kind of device has them, stand in for its profile's.
_OVERRIDES = {"address", "unit", "wrap_counts"}
_ADDRESSES = {"modbus": (1, 247), "tenso-m": (1, 253), "dimetix": (0, 99)}


def rig_profiles(rig: RigConfig, site: SiteFolder) -> dict[Role, Profile]:
    """Each device's profile, with the address, unit and range that `rig.toml` gives it."""
    _refuse(site, _unknown_profiles(rig, site))
    profiles = {
        role: _as_fitted(load_profile(device.profile, site.profiles_folder), device)
        for role, device in rig.devices.items()
    }
    _refuse(site, _misfits(rig, profiles))
    return profiles


def misfits_on(line: LineConfig, profile: Profile) -> Misfits:
    try:
        network_address(line)
    except PortError as error:
        yield "port", error.phrase
    if is_modbus_tcp(line):
        if profile.protocol != "modbus":
            yield "port", phrase("device.not_modbus")
        return
    if profile.shares_a_line and line.bits != 8:
        yield "bits", phrase("device.needs_eight_bits")
    least, most = _ADDRESSES.get(profile.protocol, (0, 255))
    if not least <= profile.address <= most:
        yield "address", phrase("device.bad_address", given=profile.address, least=least, most=most)


def _as_fitted(profile: Profile, device: DeviceConfig) -> Profile:
    return profile.model_copy(update=device.model_dump(include=_OVERRIDES, exclude_none=True))


def _refuse(site: SiteFolder, found: Misfits) -> None:
    problems = tuple(phrase("value.at_key", key=key, cause=cause) for key, cause in dict(found).items())
    if problems:
        raise RampitError("file.wrong_values", file=site.rig_file, problems=problems)


def _unknown_profiles(rig: RigConfig, site: SiteFolder) -> Misfits:
    known = profile_files(site.profiles_folder)
    for role, device in rig.devices.items():
        if device.profile not in known:
            cause = phrase("device.unknown_profile", name=device.profile, known=", ".join(known))
            yield f"{role}.profile", cause


def _misfits(rig: RigConfig, profiles: dict[Role, Profile]) -> Misfits:
    for role, device in rig.devices.items():
        profile = profiles[role]
        if profile.role != role:
            yield f"{role}.profile", phrase("device.wrong_role", name=device.profile, role=profile.role)
        for key, cause in misfits_on(rig.lines[device.line], profile):
            yield f"{role}.{key}" if key == "address" else f"lines.{device.line}.{key}", cause
        for key, cause in DRIVER_OF[role].misfits(device, profile):
            yield f"{role}.{key}", cause
    yield from _clashes(rig, profiles)


def _clashes(rig: RigConfig, profiles: dict[Role, Profile]) -> Misfits:
    for (first, one), (role, other) in combinations(rig.devices.items(), 2):
        if one.line != other.line:
            if _same_port(rig.lines[one.line], rig.lines[other.line]):
                yield f"lines.{other.line}.port", phrase("device.port_twice", line=one.line)
        elif not (profiles[first].shares_a_line and profiles[role].shares_a_line):
            yield f"{role}.line", phrase("device.needs_own_line", other=first)
        elif profiles[first].address == (address := profiles[role].address):
            yield f"{role}.address", phrase("device.address_twice", other=first, address=address)


def _same_port(one: LineConfig, other: LineConfig) -> bool:
    """A Modbus TCP server takes several clients; a serial port does not."""
    return not is_modbus_tcp(one) and os.path.realpath(one.port) == os.path.realpath(other.port)
