"""The worklist: the recordings of a folder, and which of them are read."""
