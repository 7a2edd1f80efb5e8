"""A recording: its channels, its true time, and stretches of its samples."""
