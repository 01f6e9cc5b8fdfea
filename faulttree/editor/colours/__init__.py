"""Highlighting of `.ft` text. Read `rules.py` first: both highlighters are made from it."""
