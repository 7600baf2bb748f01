"""The frames, wording and styling of the documents."""
