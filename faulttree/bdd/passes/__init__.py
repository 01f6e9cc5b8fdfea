"""Numpy passes over a `Circuit`: its events' probabilities in, those of its gates out.

Read `evaluate.py` first. `columns.py` runs whole curves, and `conditionals.py` serves importance.
"""
