"""The office's read-only web page."""
