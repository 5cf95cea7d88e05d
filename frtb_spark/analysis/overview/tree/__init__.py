"""Capital as trees that a page can hold: the largest lines, and one line for the rest."""
