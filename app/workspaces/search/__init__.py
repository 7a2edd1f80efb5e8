"""Finding a spike's relatives and deciding on each."""
