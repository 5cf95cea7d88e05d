"""Other systems' trade files into the inputs of a run."""
