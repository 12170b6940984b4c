"""Ship file -> Ship. It is validated, and its text is never evaluated."""
