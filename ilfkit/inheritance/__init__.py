"""Turns a filing's several files into one Filing. No other folder knows that there were several."""
