"""A stream of EEG as it arrives."""
