"""What is worked out from the table of pairs: sentences, chances, timing and the verdict on the tail."""
