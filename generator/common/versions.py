"""The versions of the files that hold a ship. docs/architecture.md lists what each added."""

SHIP_FORMAT = 3
MODEL_FORMAT = 3
