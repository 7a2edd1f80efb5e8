"""Calipers, and the spectrum of a selection."""
