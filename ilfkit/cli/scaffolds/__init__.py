"""The starting points that `ilfkit new` writes."""
