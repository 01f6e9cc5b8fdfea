"""Studies vary a model's values: a sweep gives the results at each, and `solve` finds a limit.

Read `points.py` first.
"""
