"""Runs a template safely. Start at templates.py."""
