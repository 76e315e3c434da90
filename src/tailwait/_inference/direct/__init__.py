"""Direct links: what is left of each pair once the other series are taken into account."""
