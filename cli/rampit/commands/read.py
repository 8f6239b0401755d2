"""`rampit read`: one device, live and uncalibrated."""

import asyncio
from collections.abc import Mapping
from contextlib import AsyncExitStack, suppress
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, TypeVar

import typer
from pydantic import ValidationError

from rampit.options import JsonOption, print_json, speaking
from rampit_schemas.base import Model
from rampit_schemas.config.folder import read_toml
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.sensors.kinds import SENSOR_OF, reading_words
from rampit_schemas.texts import Lang, phrase, text

if TYPE_CHECKING:
    from rampit_drivers import Probe, Profile, RawReading

ModelT = TypeVar("ModelT", bound=Model)
_READABLE_S = 0.2
_PORT_RETRY_S = 0.5


def read(
    profile: Annotated[str, typer.Argument(metavar="PROFILE")],
    port: Annotated[str, typer.Argument(metavar="PORT")],
    address: Annotated[int | None, typer.Option(metavar="N")] = None,
    baud: Annotated[int | None, typer.Option(metavar="N")] = None,
    parity: Annotated[Literal["N", "E", "O"] | None, typer.Option(case_sensitive=False)] = None,
    bits: Annotated[int | None, typer.Option(metavar="7|8")] = None,
    stop_bits: Annotated[int | None, typer.Option(metavar="1|2")] = None,
    timeout_s: float = 1.0,
    unit: Annotated[str | None, typer.Option(metavar="UNIT")] = None,
    count: Annotated[int | None, typer.Option(min=1, metavar="N")] = None,
    as_json: JsonOption = False,
) -> None:
    with speaking() as lang, suppress(KeyboardInterrupt):
        device = _device(profile, _given(address=address, unit=unit))
        framing = _given(baud=baud, parity=parity, bits=bits, stop_bits=stop_bits)
        settings = {"port": port, "timeout_s": timeout_s, **framing}
        asyncio.run(_poll(device, settings, count, bool(unit), _ReadingPrinter(as_json, lang)))


def _may_set_unit(profile: "Profile") -> bool:
    return "unit" in SENSOR_OF[profile.role].settings.model_fields


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _device(name: str, options: Mapping[str, object]) -> "Profile":
    from rampit_drivers import Profile, load_profile

    is_file = name.endswith(".toml") or "/" in name
    profile = read_toml(Path(name), Profile) if is_file else load_profile(name, Path("profiles"))
    if "unit" in options and (not _may_set_unit(profile) or profile.tells_its_unit):
        cause = phrase("device.tells_its_unit" if _may_set_unit(profile) else "device.not_a_load")
        raise RampitError("value.at_key", key="--unit", cause=cause)
    return _checked(Profile, {**profile.model_dump(), **options})


def _checked(model: type[ModelT], values: Mapping[str, object]) -> ModelT:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        detail = error.errors()[0]
        key = str(next(iter(detail["loc"]), "unit")).replace("_", "-")
        raise RampitError(
            "value.at_key", key=phrase("help.PORT") if key == "port" else f"--{key}", cause=cause_of(detail)
        ) from None


async def _open(stack: AsyncExitStack, profile: "Profile", settings: Mapping[str, object]) -> "Probe":
    """With the profile's usual parity, unless the port has none: a virtual one carries plain bytes."""
    from rampit_drivers import Probe
    from rampit_drivers.errors import PortSettingsError

    usual = profile.line.model_dump()
    try:
        return await stack.enter_async_context(Probe(profile, _checked(LineConfig, usual | dict(settings))))
    except PortSettingsError:
        line = _checked(LineConfig, {"baud": usual["baud"], **settings})
    return await stack.enter_async_context(Probe(profile, line))


class _ReadingPrinter(NamedTuple):
    as_json: bool
    lang: Lang

    def reading(self, reading: "RawReading") -> None:
        value = round(reading.value, 9) + 0.0  # adding zero takes the sign off -0
        shown = int(value) if reading.unit in ("count", "coil") and value.is_integer() else value
        if self.as_json:
            print_json({"value": shown, "unit": reading.unit, **reading.details})
        else:
            typer.echo(reading_words(shown, reading.unit).render(self.lang))

    def error(self, error: RampitError) -> None:
        if self.as_json:
            print_json({"error": error.message(self.lang)})
        else:
            typer.echo(text("device.read_failed", self.lang, cause=error.phrase))


async def _poll(
    profile: "Profile",
    settings: Mapping[str, object],
    count: int | None,
    has_unit: bool,
    printer: _ReadingPrinter,
) -> None:
    from rampit_drivers import DeviceError, PortError

    pause_s = _READABLE_S if profile.shares_a_line and not printer.as_json else 0.0
    async with AsyncExitStack() as stack:
        probe = await _open(stack, profile, settings)
        if _may_set_unit(profile) and not (has_unit or profile.tells_its_unit):
            typer.echo(text("device.assumed_unit", printer.lang, unit=profile.unit), err=True)
        for _ in repeat(None) if count is None else repeat(None, count):
            try:
                printer.reading(await probe.read())
            except (DeviceError, PortError) as error:
                printer.error(error)
                await asyncio.sleep(_PORT_RETRY_S if isinstance(error, PortError) else 0)
            await asyncio.sleep(pause_s)
