"""`forecast`: the chance of an extreme next, with a backtest."""
