"""The handlers of the foreman's commands."""
