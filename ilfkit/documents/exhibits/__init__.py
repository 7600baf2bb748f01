"""What the documents show, as grids and charts."""
