"""What every stage needs: the one error type, files, validation, limits and the cache."""
