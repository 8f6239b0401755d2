"""Searches one line for its devices. It only ever reads."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rampit_daemon.commissioning.bench import CommissioningRig, DoctorFinding, failure, fault, ok
from rampit_drivers import DeviceError, PortError, Probe, Profile, SilenceError, load_profile, profile_files
from rampit_drivers.errors import ChecksumError, PortSettingsError, SensorFaultError
from rampit_journal.write.writer import sole_writer
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Phrase, phrase

_BAUDS = (9600, 19200, 115200, 38400, 57600, 4800)
_USUAL, _RARE = (*range(1, 33), 247), range(33, 247)
_PATIENCE = 0.5  # of the line's time-out


class FoundDevice(NamedTuple):
    """`profiles` are those whose request the device answers."""

    line: LineConfig
    address: int
    profiles: tuple[str, ...]

    @property
    def place(self) -> Phrase:
        return phrase("doctor.place", address=self.address, settings=_settings(self.line))

    def as_json(self) -> dict[str, object]:
        framing = self.line.model_dump(include={"baud", "parity"})
        return {"address": self.address, **framing, "profiles": self.profiles}


class LineSearch:
    """The usual addresses at every setting, then the rest, until it has all devices of `rig.toml`."""

    def __init__(self, bench: CommissioningRig, name: str, progress: Callable[[Phrase], None]) -> None:
        if name not in bench.rig.lines:
            raise RampitError("doctor.no_such_line", line=name, known=", ".join(bench.rig.lines))
        self._bench, self._name, self._progress = bench, name, progress
        self._line = bench.rig.lines[name]
        self._wanted = {role: bench.profiles[role] for role in bench.roles_on(name)}
        if not all(profile.shares_a_line for profile in self._wanted.values()):
            raise RampitError("doctor.no_addresses", line=name)
        # One question for each protocol: any answer to it, even a refusal, shows that someone is there.
        by_protocol = {profile.protocol: profile for profile in self._wanted.values()}
        self._askers = list(by_protocol.values()) or [load_profile("modbus-relay")]
        self.found: list[FoundDevice] = []
        self._ending: list[DoctorFinding] = []

    async def run(self) -> None:
        with sole_writer(self._bench.folder.journal_file):
            try:
                for line, addresses in self._sweeps():
                    await self._sweep(line, addresses)
            except PortError as error:
                self._ending = [failure(f"lines.{self._name}", error)]
            else:
                self._ending = list(self._misfits())

    def findings(self) -> Iterator[DoctorFinding]:
        """A search that was cut short says what it found, and nothing of what it did not."""
        for found in self.found:
            key = "doctor.found" if found.profiles else "doctor.found_unknown"
            yield ok(f"lines.{self._name}", key, place=found.place, profiles=", ".join(found.profiles))
        yield from self._ending

    def _misfits(self) -> Iterator[DoctorFinding]:
        if not self.found:
            yield fault(f"lines.{self._name}", "doctor.found_nothing")
            return
        for role, profile in self._wanted.items():
            name = self._bench.rig.devices[role].profile
            fitting = [found for found in self.found if name in found.profiles]
            if not any((found.line, found.address) == (self._line, profile.address) for found in fitting):
                key = "doctor.found_elsewhere" if fitting else "doctor.not_found"
                yield fault(role, key, profile=name, places=tuple(found.place for found in fitting))

    @property
    def _has_all(self) -> bool:
        fitted = {name for found in self.found for name in found.profiles}
        wanted = [self._bench.rig.devices[role].profile for role in self._wanted]
        return 0 < len(wanted) <= len(self.found) and fitted.issuperset(wanted)

    def _sweeps(self) -> Iterator[tuple[LineConfig, Sequence[int]]]:
        own = (profile.address for profile in self._wanted.values())
        usual = list(dict.fromkeys((*own, *_USUAL)))
        for line in self._variants((self._line.parity, "N", "E", "O")):
            yield line, usual
        answered = (found.line for found in self.found)
        for line in dict.fromkeys((*answered, *self._variants((self._line.parity,)))):
            yield line, [address for address in _RARE if address not in usual]

    def _variants(self, parities: Sequence[str]) -> list[LineConfig]:
        if "://" in self._line.port:  # the gateway sets them, not we
            return [self._line]
        return [
            self._line.model_copy(update={"baud": baud, "parity": parity})
            for parity in dict.fromkeys(parities)
            for baud in dict.fromkeys((self._line.baud, *_BAUDS))
        ]

    async def _sweep(self, line: LineConfig, addresses: Sequence[int]) -> None:
        hasty = line.model_copy(update={"timeout_s": _PATIENCE * line.timeout_s})
        try:
            for address in addresses:
                if not self._has_all and all(found.address != address for found in self.found):
                    if any([await self._hears(asker, hasty, address) for asker in self._askers]):
                        self.found.append(FoundDevice(line, address, await self._fitting(line, address)))
                    seen = len(self.found)
                    self._progress(
                        phrase("doctor.trying", settings=_settings(line), address=address, seen=seen)
                    )
        except PortSettingsError:
            if line == self._line:
                raise

    async def _hears(self, asker: Profile, line: LineConfig, address: int) -> bool:
        return not isinstance(await self._ask(asker, line, address), SilenceError | ChecksumError)

    async def _fitting(self, line: LineConfig, address: int) -> tuple[str, ...]:
        folder, protocols = self._bench.folder.profiles_folder, {asker.protocol for asker in self._askers}
        profiles = {name: load_profile(name, folder) for name in profile_files(folder)}
        asked = {name: profile for name, profile in profiles.items() if profile.protocol in protocols}
        errors = {name: await self._ask(profile, line, address) for name, profile in asked.items()}
        return tuple(name for name, error in errors.items() if isinstance(error, SensorFaultError | None))

    async def _ask(self, profile: Profile, line: LineConfig, address: int) -> DeviceError | None:
        clock = self._bench.clock
        async with Probe(profile.model_copy(update={"address": address}), line, clock) as probe:
            try:
                await probe.read()
            except DeviceError as error:
                return error
            finally:
                await clock.pace(clock.monotonic() + 40 / line.baud)  # the silence that ends a frame
        return None


def _settings(line: LineConfig) -> Phrase | str:
    if "://" in line.port:
        return line.port
    return phrase("doctor.settings", baud=line.baud, parity=line.parity)
