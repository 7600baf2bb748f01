"""TOML files to frozen objects: inheritance, validation and messages."""
