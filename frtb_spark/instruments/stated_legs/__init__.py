"""The rows of `trade_legs`, checked one by one and turned into flows."""
