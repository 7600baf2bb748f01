"""Each kind of file that is written."""
