"""XML as a stream of small trees, which know their lines and what of them has been read."""
