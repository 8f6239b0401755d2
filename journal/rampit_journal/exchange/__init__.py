"""Copies chains between journals."""
