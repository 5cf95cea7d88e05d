"""Excel workbooks, read as the sheet shows them."""
