"""Stage 4: legs and history into internal-models capital."""
