"""Slow, obviously right versions of the kernels."""
