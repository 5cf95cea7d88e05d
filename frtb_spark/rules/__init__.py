"""Typed rulebooks. Weights live in conf/rulebooks; code holds methods only."""
