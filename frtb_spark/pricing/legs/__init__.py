"""The kinds of leg, with a module for each."""
