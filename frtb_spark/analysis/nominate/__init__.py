"""Which desks should be on internal models: capital for the best sets, from one published run."""
