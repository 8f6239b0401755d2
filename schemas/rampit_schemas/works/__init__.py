"""The kinds of work: their designs, and their state as the records show it."""
