"""TOML, cells and dicts to typed values, each of which remembers its line for messages."""
