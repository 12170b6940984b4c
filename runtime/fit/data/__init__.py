"""Logs -> folds, windows and the rows that kernels read."""
