"""Reads the files that users bring, and takes in a schedule."""
