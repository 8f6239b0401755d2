"""What the foreman can do. An action is a coroutine that asks what it needs and tells the daemon."""
