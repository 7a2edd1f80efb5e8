"""Trends over the whole recording."""
