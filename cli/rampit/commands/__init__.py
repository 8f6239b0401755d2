"""Commands by subject. Each parses, calls and prints. `main.py` lists them; their help is in the texts.

A module's commands share its imports, so each imports whatever is slow or POSIX-only inside its function.
"""
