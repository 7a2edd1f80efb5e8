"""Traces, maps and marks, which several workspaces show."""
