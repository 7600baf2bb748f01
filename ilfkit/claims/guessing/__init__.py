"""Guesses the keys that would read a claim file, for a new filing."""
