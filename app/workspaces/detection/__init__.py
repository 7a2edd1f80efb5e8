"""The clusters of spikes that the detector proposes, and the reader's decisions on them."""
