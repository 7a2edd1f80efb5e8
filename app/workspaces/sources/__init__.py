"""The workspace of a source model."""
