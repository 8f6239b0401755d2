"""Where things are. The system's own folders hold only links through `current`, so one rename changes all."""

import os
from dataclasses import dataclass
from pathlib import Path

from . import disk
from .words import SetupError

_UNITS, _WANTED = "usr/local/lib/systemd/system", "etc/systemd/system/multi-user.target.wants"
_RULES = "usr/local/lib/udev/rules.d"
_FIXED = {
    "usr/local/bin/rampit": "common/rampit",
    "usr/local/bin/rampit-setup": "common/rampit-setup",
    "usr/local/lib/sysusers.d/rampit.conf": "common/rampit.sysusers",
    "usr/local/lib/tmpfiles.d/rampit.conf": "common/rampit.tmpfiles",
}
# brltty takes common serial adapters for Braille displays, and no rule of ours can stop it.
_MASKED = (
    "etc/udev/rules.d/85-brltty.rules",
    "etc/systemd/system/brltty.service",
    "etc/systemd/system/brltty-udev.service",
)


@dataclass(frozen=True)
class InstallLayout:
    root: Path
    office: bool

    @property
    def home(self) -> Path:
        return self.root / "opt/rampit"

    @property
    def versions(self) -> Path:
        return self.home / "versions"

    @property
    def data(self) -> Path:
        return self.root / "var/lib/rampit" / ("office" if self.office else "site")

    @property
    def service(self) -> str:
        return "rampit-office.service" if self.office else "rampit.service"

    def version(self, link: str) -> Path | None:
        """`link` is current, previous or leaving. The last exists until a new version has proved itself."""
        return (self.home / link).resolve() if (self.home / link).is_dir() else None

    def refuse_strangers(self, version: Path) -> None:
        for link in self._links(version):
            if os.path.lexists(link) and not _is_ours(link):
                raise SetupError("in_the_way", file=link)

    def link(self, version: Path) -> None:
        """A unit is enabled only when it is new here, so one that was disabled on purpose stays so."""
        for link, name in self._links(version).items():
            if not link.is_symlink() and b"\nWantedBy=multi-user.target" in (version / name).read_bytes():
                disk.point(self.root / _WANTED / link.name, link)
            disk.point(link, self.home / "current" / name)
        for mask in () if self.office else _MASKED:
            if not os.path.lexists(self.root / mask):
                disk.point(self.root / mask, Path(os.devnull))

    def tidy(self) -> None:
        """Removes the versions that no link names, and links to files that this version lacks."""
        kept = {self.version(link) for link in ("current", "previous", "leaving")}
        for folder in sorted(set(self.versions.iterdir()) - kept):
            disk.discard(folder)
        for link in (*(self.root / _UNITS).glob("*"), *(self.root / _RULES).glob("*")):
            if _is_ours(link) and not link.exists():
                (self.root / _WANTED / link.name).unlink(missing_ok=True)
                disk.unlink(link)

    def _links(self, version: Path) -> dict[Path, str]:
        links = {self.root / link: name for link, name in _FIXED.items()}
        for part in ("common", "office" if self.office else "rig"):
            for place, pattern in ((_UNITS, "*.service"), (_RULES, "*.rules")):
                links |= {
                    self.root / place / f.name: f"{part}/{f.name}" for f in (version / part).glob(pattern)
                }
        return links


def _is_ours(link: Path) -> bool:
    return link.is_symlink() and "opt/rampit/current/" in str(link.readlink())
