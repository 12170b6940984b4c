"""Logs -> the physical core, her sensors, her timing and the weather: one problem, and its solver."""
