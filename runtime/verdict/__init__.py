"""Where a model holds, and how sure that is."""
