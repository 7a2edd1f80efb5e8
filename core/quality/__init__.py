"""Electrodes that are not where their labels say, or that are bad for a time."""
