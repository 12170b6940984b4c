"""A ship's model: what it consists of, how it runs, and its file."""
