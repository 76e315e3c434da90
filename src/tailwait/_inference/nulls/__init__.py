"""What chance means for a pair: the cycles and drift that its series show, the null chosen, its surrogates."""
