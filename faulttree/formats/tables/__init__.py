"""Event data from a spreadsheet: `.csv` or `.xlsx` in, a `Fragment` of events out.

Read `sheet.py` first: both readers hand it their rows. A new column is a line in `MEANINGS` in
`columns.py`, and a place in one of the laws of `sheet.py`.
"""
