"""Program -> C source, through printers and the Jinja templates."""
