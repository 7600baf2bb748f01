"""The shipped filings."""
