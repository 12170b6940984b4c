"""C source -> a cached extension module."""
