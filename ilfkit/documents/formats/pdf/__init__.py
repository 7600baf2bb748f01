"""A document as a PDF. Start at source.py."""

#: The padding alone of this many rows is taller than a page, so an exhibit that has them needn't be measured.
ROWS_BEYOND_A_PAGE = 100
