"""The main window, which features plug into, and its own commands."""
