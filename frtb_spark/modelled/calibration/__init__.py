"""The standard deviations of BaFin's fuller risk factor approach, estimated from history."""
