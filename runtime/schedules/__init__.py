"""Searches over schedules of orders: the next trial, and the way to a berth."""
