"""The policies in force, from their files to the rows that a rate impact uses."""
