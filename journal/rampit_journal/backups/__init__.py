"""Backups: plain folders, each shaped like a site. docs/reference/recovery.md gives the rules."""
