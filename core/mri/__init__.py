"""The patient's own MRI."""
