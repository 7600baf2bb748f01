"""Values that a filing reads from the cells of a workbook: { file, sheet, cells }."""
