"""Logic whose exact BDD is too large in, proven bounds on its probability out.

Read `bracket.py` first. For each hard part, `search.py` runs `sweep.py`, which follows `cases.py`.
"""
