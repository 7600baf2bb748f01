"""What a program may give in place of files: a dict for the filing, classes for models, DataFrames for data."""
