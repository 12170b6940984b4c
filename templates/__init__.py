"""The Jinja templates of all generated code."""
