"""`changes`: whether the links differ between sets of times."""
