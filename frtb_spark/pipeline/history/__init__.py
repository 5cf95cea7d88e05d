"""History that is stored once: carrying it into a run, storing a run's, and migrating a lake to it."""
