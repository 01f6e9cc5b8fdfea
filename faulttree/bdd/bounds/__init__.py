"""Logic whose exact BDD is too large in, proven bounds on its probability out.

Read `bracket.py` first. It runs `sweep.py`, which follows the `cases.py` of a formula.
"""
