"""`frtb check`: a run's ingest with nothing written, which goes on past faults."""
