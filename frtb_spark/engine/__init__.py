"""Spark sessions, and running an Arrow kernel on a frame."""
