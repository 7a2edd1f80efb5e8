"""The sensors of MEG."""
