"""Distributed estimates, on the cortex and in the brain's volume."""
