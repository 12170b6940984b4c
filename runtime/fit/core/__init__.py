"""Logs -> the physical core, with the signs, timing and sensor errors that go with it."""
