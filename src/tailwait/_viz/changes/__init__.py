"""The figures and the report of `changes`."""
