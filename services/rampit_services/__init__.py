"""The use cases that the command line and the office share. They return data and never print."""
