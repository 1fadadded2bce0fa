"""Materials, fluids, correlations and geometry: pure functions and small value types."""
