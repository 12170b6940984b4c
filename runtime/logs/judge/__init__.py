"""Whether a mapping makes a ship, and which would make a better one. `init` and `inspect` both ask it."""
