"""What runs beside the polling: exports, backups, sync, and reports to systemd."""
