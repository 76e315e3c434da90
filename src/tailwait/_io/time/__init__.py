"""Times: reading them, finding their step, and laying rows or events on even steps."""
