"""Event data from a spreadsheet: `.csv` and `.xlsx`."""
