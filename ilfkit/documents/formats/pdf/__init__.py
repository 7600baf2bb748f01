"""A document as a PDF. Start at source.py."""
