"""The features of the window. Each has `commands.install`, which `app.main` calls."""
