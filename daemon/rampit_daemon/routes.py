"""Released names. The code is in the modules that they are imported from."""

from rampit_daemon.api.routes import command_routes, export_routes, journal_routes, live_routes

__all__ = ["command_routes", "export_routes", "journal_routes", "live_routes"]
