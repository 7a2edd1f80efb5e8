"""The cortex workspace: distributed images and MRI slices."""
