"""The real-price test, and capital for the risk factors that fail it."""
