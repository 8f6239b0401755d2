"""What the daemon keeps in memory, and its clock."""
