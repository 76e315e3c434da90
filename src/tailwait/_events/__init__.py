"""From values to events: transforms, thresholds, upcrossings."""
