"""Results in; a sheet of matplotlib panels out. Read `sheet.py` first."""
