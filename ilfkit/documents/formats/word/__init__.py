"""A document as Word. Start at body.py."""
