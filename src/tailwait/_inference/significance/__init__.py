"""Whether a pair is linked: its score, its rank among surrogates, and false discoveries over all pairs."""
