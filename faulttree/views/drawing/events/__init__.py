"""Event trees in; their picture out. Read `view.py` first.

`outline.py` says what is drawn, `figures.py` gives the numbers, and `layout.py` places it all.
"""
