"""Brainward: EEG on the scalp and in source space. Scripts import from `brainward.core`."""

# This folder is installed as `brainward` itself; see pyproject.toml.
__version__ = "0.1.0"
