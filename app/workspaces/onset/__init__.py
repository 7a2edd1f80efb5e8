"""A seizure's onset."""
