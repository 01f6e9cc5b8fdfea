"""Event data from a spreadsheet: `.csv` or `.xlsx` in, a `Fragment` of events out.

Read `sheet.py` first: both readers hand it their rows.
"""
