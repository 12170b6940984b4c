"""Example ship files, which every command finds by name."""
