"""Each make of device is a TOML file: here, or in a site's `profiles` folder."""

import struct
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from rampit_drivers.units import CONVERSIONS
from rampit_schemas.base import Model, invalid
from rampit_schemas.config.folder import read_toml
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import SENSOR_OF, Unit, WireProtocol
from rampit_schemas.sensors.samples import LoadUnit, Role

LAYOUTS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}

Address = Annotated[int, Field(ge=0, le=0xFFFF)]
Order = Literal["high_first", "low_first"]
DeviceUnit = Literal[LoadUnit, "mm", Unit]


class RegisterNumber(Model):
    at: Address
    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    word_order: Order = "high_first"
    byte_order: Order = "high_first"

    @property
    def span(self) -> range:
        return range(self.at, self.at + struct.calcsize(LAYOUTS[self.type]) // 2)


class RegisterBits(Model):
    at: Address
    bits: Annotated[tuple[Annotated[int, Field(ge=0, le=15)], ...], Field(min_length=1)]


class FaultFlag(RegisterBits):
    means: Literal["sensor", "range"]


class RegisterCode(Model):
    at: Address
    byte: Literal["high", "low", "both"] = "both"


class DecimalsCode(RegisterCode):
    by_code: tuple[Annotated[int, Field(ge=0, le=9)], ...]


class UnitCode(RegisterCode):
    by_code: tuple[LoadUnit, ...]


class Registers(Model):
    """One read, and where in it each thing stands. Addresses count from 0, as on the wire."""

    function: Literal[3, 4]
    first: Address
    count: Annotated[int, Field(ge=1, le=125)]
    value: RegisterNumber
    scale: float = 1.0
    negative: RegisterBits | None = None
    decimals: DecimalsCode | None = None
    unit: UnitCode | None = None
    faults: tuple[FaultFlag, ...] = ()

    @model_validator(mode="after")
    def _all_in_the_read(self) -> Self:
        if self.scale == 0:
            raise invalid("value.zero_scale")
        read = range(self.first, min(self.first + self.count, 0x10000))
        places = [place.at for place in (self.negative, self.decimals, self.unit, *self.faults) if place]
        for register in (*self.value.span, *places, self.first + self.count - 1):
            if register not in read:
                raise invalid("device.outside_read", register=register, first=read[0], last=read[-1])
        return self


class UsualLine(Model):
    """What `rampit read` uses unless told otherwise."""

    baud: Annotated[int, Field(ge=300, le=3_000_000)] = 9600
    parity: Literal["N", "E", "O"] = "N"
    bits: Literal[7, 8] = 8


class Profile(Model):
    role: Role
    protocol: WireProtocol = "modbus"
    rests_on: Annotated[tuple[Literal["manual", "code", "files", "trial"], ...], Field(min_length=1)]
    address: Annotated[int, Field(ge=0, le=255)] = 1
    unit: DeviceUnit | None = None
    wrap_counts: Annotated[int, Field(ge=2)] | None = None
    line: UsualLine = Field(default_factory=UsualLine)
    registers: Registers | None = None

    @property
    def reading_unit(self) -> Unit:
        spec = SENSOR_OF[self.role]
        return CONVERSIONS[self.unit][1] if spec.channels and self.unit else spec.units[0]

    @property
    def shares_a_line(self) -> bool:
        """It speaks only when its address is called."""
        return self.protocol in ("modbus", "tenso-m")

    @property
    def tells_its_unit(self) -> bool:
        return self.protocol == "and-ascii" or bool(self.registers and self.registers.unit)

    @model_validator(mode="after")
    def _fits_its_role(self) -> Self:
        spec = SENSOR_OF[self.role]
        if self.protocol not in spec.protocols:
            raise invalid("device.protocol_not_for_role", protocol=self.protocol, role=self.role)
        if bool(self.protocol == "modbus" and spec.channels) != (self.registers is not None):
            raise invalid("device.registers_needed")
        units = [unit for unit in get_args(DeviceUnit) if CONVERSIONS[unit][1] in spec.units]
        told = self.registers.unit.by_code if self.registers and self.registers.unit else ()
        if spec.channels and not {self.unit, *told} <= {*units}:
            raise invalid("device.unit_not_for_role", role=self.role, units=", ".join(units))
        return self


def profile_files(folder: Path | None = None) -> dict[str, Path]:
    """By name. A file in `folder` takes the place of a built-in one of the same name."""
    folders = [Path(__file__).parent, *filter(None, [folder])]
    return {file.stem: file for each in folders for file in sorted(each.glob("*.toml"))}


def load_profile(name: str, folder: Path | None = None) -> Profile:
    files = profile_files(folder)
    if name not in files:
        raise RampitError("device.unknown_profile", name=name, known=", ".join(files))
    return read_toml(files[name], Profile)
