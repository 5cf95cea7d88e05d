"""What every layer shares: errors, array helpers and table declarations."""
