"""A run as one HTML page that opens offline, with its templates, its style and its script."""
