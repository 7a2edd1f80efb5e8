"""The scalp patterns of known brain regions, fitted to the EEG (Poncet and Ales 2023)."""
