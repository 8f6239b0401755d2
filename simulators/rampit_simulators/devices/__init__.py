"""Instruments that speak their wire protocols, on pseudo-terminals and loopback sockets.

They are written from the makers' descriptions and share no code with the drivers.
"""

from rampit_simulators.devices.device import Device, DeviceFaults
from rampit_simulators.devices.levels import DiniLevel, LeicaLevel
from rampit_simulators.devices.lines import LineFaults, NetworkLine, SerialLine
from rampit_simulators.devices.modbus import (
    BriterEncoder,
    FlintecTransmitter,
    LaumasTransmitter,
    LikaEncoder,
    OwenTransmitter,
    RelayModule,
)
from rampit_simulators.devices.streams import AndIndicator, DimetixLaser, TensoTransmitter

__all__ = [
    "AndIndicator",
    "BriterEncoder",
    "Device",
    "DeviceFaults",
    "DimetixLaser",
    "DiniLevel",
    "FlintecTransmitter",
    "LaumasTransmitter",
    "LeicaLevel",
    "LikaEncoder",
    "LineFaults",
    "NetworkLine",
    "OwenTransmitter",
    "RelayModule",
    "SerialLine",
    "TensoTransmitter",
]
