"""The owners of what the window shows: the session, a view of it, marks in hand, and settings."""
