"""The figures and the report of `forecast`."""
