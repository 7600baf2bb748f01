"""A curve to costs, factors, selections and changes."""
