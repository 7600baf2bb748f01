"""A short address for the hooks, which plugin_api/hookspecs.py declares."""

from ilfkit.plugin_api.hookspecs import Hooks

__all__ = ["Hooks"]
