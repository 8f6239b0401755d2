"""Tokens, backups and restores."""
