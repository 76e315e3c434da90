"""Runs the inference over all pairs, a tile at a time."""
