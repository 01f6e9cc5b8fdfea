"""Results in; the one-page report, or HTML for a notebook, out. Read `html.py` first."""
