"""The exhibits as a workbook. Start at workbook.py."""
