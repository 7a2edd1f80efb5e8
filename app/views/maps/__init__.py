"""The panel of 3D maps."""
