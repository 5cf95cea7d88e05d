"""The parts from which the standardised methods are built, and the `Method` that each one gives."""
