"""Realistic heads: their shapes, conduction, cortex and atlases."""
