"""From what the files say of a table to its curve's source, its cost level and its model for each step."""
