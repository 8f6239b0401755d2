"""The acceptance package as a whole: what goes into it, and how it reaches its folder."""
