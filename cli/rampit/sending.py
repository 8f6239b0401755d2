"""Gives the services their way to a rig whose daemon is not running."""

from pathlib import Path
from typing import TYPE_CHECKING

from rampit_schemas.config.folder import SiteFolder

if TYPE_CHECKING:
    from rampit_schemas.api.commands import Command
    from rampit_schemas.records import Record
    from rampit_services.entries.sending import CommandSender


def sender_for(site: Path) -> "CommandSender":
    from rampit_services.entries.sending import CommandSender

    return CommandSender(SiteFolder(site), _offline)


def _offline(folder: SiteFolder, command: "Command") -> "list[Record]":
    from rampit_daemon.commands.dispatch import command_offline  # POSIX only, as a rig is

    return command_offline(folder, command)
