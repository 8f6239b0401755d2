"""The corrections of a pit's work. A rig and an office hold them to the same rules, and only append."""

from rampit_journal.correcting import blows, designs, entries, undoing  # noqa: F401 - they register handlers
