"""What a program may give in place of files: a filing as a dict, and models as classes."""
