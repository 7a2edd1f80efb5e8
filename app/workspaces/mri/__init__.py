"""Sources on the patient's own MRI."""
