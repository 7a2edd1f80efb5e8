"""Finding spikes without an example, and grouping the finds for a reader to judge."""
