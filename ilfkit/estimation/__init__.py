"""Counts by layer to a severity curve."""
