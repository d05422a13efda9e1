"""Reading spreadsheets as people save them: from bytes to text, to a table, to values."""
