"""The population loss, and the searches that pycma makes on it."""
