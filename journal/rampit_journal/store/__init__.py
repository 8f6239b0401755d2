"""The database, its rows and their hashes."""
