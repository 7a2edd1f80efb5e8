"""Axes, colour bars, head outlines and text, and saving a figure."""
