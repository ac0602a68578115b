"""Days as tables: a table of trucks, and the further sheets of a workbook."""
