"""A large text file, read in pieces that give what the whole file would."""
