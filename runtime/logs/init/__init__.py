"""Log files -> a first ship file."""
