"""Several fits -> the one to keep."""
