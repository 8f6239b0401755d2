"""Samples in, lamp out."""
