"""A stored run's standardised capital again, in this process, with the run's own kernels."""
