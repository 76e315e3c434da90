"""The findings of `changes`: as plain data, in words, and in files."""
