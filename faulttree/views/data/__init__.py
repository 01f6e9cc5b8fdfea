"""Results in; JSON and CSV out, for other programs. Read `json_format.py` first."""
