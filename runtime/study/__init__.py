"""A grid of fits on the same data, run locally or on a cluster, and ranked."""
