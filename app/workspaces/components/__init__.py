"""Beamformers, and the components of SVD and ICA."""
