"""Whether a journal or a package is as it was written."""
