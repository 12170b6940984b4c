"""Channels -> uniform samples of u, v and r without gaps."""
