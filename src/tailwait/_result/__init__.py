"""The findings of an analysis as plain data, and the words and files that are made from them."""
