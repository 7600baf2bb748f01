"""Claim files to clean occurrences, and those to counts by layer."""
