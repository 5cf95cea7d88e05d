"""The simulation of default and migration."""
