"""Appends records, and holds them while the disk fails."""
