"""What `rampit doctor` checks and `rampit calibrate` asks."""
