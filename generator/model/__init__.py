"""An identified model as plain values: what it consists of, her sensors and actuators, and its file."""
