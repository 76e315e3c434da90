"""What is said of a significant pair: its lags, its chance and its leader."""
