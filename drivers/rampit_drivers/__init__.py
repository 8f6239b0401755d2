"""Bytes to readings: instruments on their lines, and the files that levels write."""

from rampit_drivers.devices.driver import Listener
from rampit_drivers.errors import DeviceError, PortError, SilenceError
from rampit_drivers.instruments import Instruments
from rampit_drivers.lines.sensors import RawReading
from rampit_drivers.probe import Probe
from rampit_drivers.profiles import Profile, load_profile, profile_files
from rampit_drivers.survey import Survey, read_survey
from rampit_drivers.wiring import rig_profiles

__all__ = [
    "DeviceError",
    "Instruments",
    "Listener",
    "PortError",
    "Probe",
    "Profile",
    "RawReading",
    "SilenceError",
    "Survey",
    "load_profile",
    "profile_files",
    "read_survey",
    "rig_profiles",
]
