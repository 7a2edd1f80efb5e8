"""Video beside the EEG."""
