"""Filters, optimisers, and calls into compiled code. Nothing here knows of ships."""
