"""The findings of `forecast`: as plain data, in words, and in files."""
