"""The workspace in which a recording is read."""
