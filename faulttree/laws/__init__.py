"""How one thing fails with time: arrays of times in, arrays of probabilities out.

Read `base.py` first, then `lifetimes.py` for the simplest laws. `table.py` evaluates many at once.
"""
