"""The kinds of sensor, and what they report."""
