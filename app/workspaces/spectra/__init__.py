"""The workspace of spectral maps."""
