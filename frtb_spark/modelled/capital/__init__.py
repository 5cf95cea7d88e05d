"""The firm's capital under internal models, and its disclosure."""
