"""Brings rigs' records to the office, over HTTP or from folders."""
