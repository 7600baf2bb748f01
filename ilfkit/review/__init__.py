"""Counts to curves, costs, factors and changes. Nothing here reads or writes a file."""
