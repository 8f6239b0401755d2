"""The rules of each kind of work: its fold, its advice and its checks."""
