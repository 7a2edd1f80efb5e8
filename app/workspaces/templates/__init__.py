"""The workspace of regional templates."""
