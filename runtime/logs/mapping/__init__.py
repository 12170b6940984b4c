"""Sheet -> channels in SI units, by the ship file's mapping."""
