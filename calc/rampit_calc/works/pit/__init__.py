"""The rules of rammed pits, and the fold that every kind of work shares."""
