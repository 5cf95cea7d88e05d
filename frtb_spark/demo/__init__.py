"""A seeded synthetic bank."""
