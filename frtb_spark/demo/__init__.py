"""Input folders to start from: a seeded synthetic bank, and a book of three trades."""
