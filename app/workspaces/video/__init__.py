"""The video beside the EEG, and playing the two together."""
