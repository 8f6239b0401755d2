"""Enters what arrives after the ramming, on a rig or in an office, and settles conflicts."""
