"""The largest inputs accepted. Each is far above real use, and makes a wrong file fail fast."""

FILING_BYTES = 1_000_000
RESULT_BYTES = 100_000_000
REPLACED_FILINGS = 50
INHERITANCE_DEPTH = 16
TABLES = 100
LIMITS = 500
DEDUCTIBLES = 50
#: Of tables x limits x (deductibles + 5), by format. With PDF_CELLS, these keep a build within 2 GB of memory.
DOCUMENT_SIZE = 400_000
DOCUMENT_SIZE_IN = {"pdf": 30_000, "docx": 60_000, "xlsx": 100_000}
PDF_CELLS = 90_000
#: Lower, since a filing of pairs may have the solver's libraries in memory too.
PDF_CELLS_OF_PAIRS = 75_000
EXPORT_ROWS = 750_000
LAYERS = 1_000
LINE_BYTES = 1_000_000
COLUMNS = 2_000
WORKBOOK_BYTES = 500_000_000
WORKBOOK_CELLS = 30_000_000
RANGE_FILE_BYTES = 50_000_000
RANGE_CELLS = 10_000
SMALL_TABLE_ROWS = 1_000
DOLLARS = 10**12
LAG = 100
REPLICATES = 100_000
SCENARIOS = 50
