"""The paper's statistics of a pair's waits, and the classical measures that it sets beside them."""
