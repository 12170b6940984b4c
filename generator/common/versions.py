"""The versions of the files that hold a ship. docs/architecture.md lists what each added."""

SHIP_FORMAT = 4
MODEL_FORMAT = 4
