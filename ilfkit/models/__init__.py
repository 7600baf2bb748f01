"""Finds the models that plugins supply, and calls them safely."""
