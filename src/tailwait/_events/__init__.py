"""From values to events: transforms, seasons, thresholds, upcrossings, and checks on what they find."""
