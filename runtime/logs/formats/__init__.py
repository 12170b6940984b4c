"""File -> Sheet: cells by column, whatever the format."""
