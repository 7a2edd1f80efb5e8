"""A seizure's first rhythm, its source, and the regions that change first."""
