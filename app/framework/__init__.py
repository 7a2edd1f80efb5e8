"""Commands, background jobs, widgets and the theme. They know nothing of a recording."""
