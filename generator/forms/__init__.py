"""Other simulators' and autopilots' forms of a model: their unknowns, and their documents and files."""
