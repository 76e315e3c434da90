"""Series on an even time axis, as the analysis takes them: a `Panel` of values, or `Binned` events."""
