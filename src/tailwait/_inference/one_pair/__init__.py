"""One pair in detail, on request: its profile over lags, and intervals."""
