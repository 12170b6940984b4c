"""Plots, and the one-page report made of them."""
