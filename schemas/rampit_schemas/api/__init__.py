"""What travels over HTTP: the daemon's commands and answers, and a rig's sync with its office."""
