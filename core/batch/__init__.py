"""One piece of work over many recordings."""
