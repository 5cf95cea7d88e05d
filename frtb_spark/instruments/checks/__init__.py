"""Faults and doubts in trades' terms."""
