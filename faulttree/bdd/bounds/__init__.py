"""Logic whose exact BDD is too large in, proven bounds on its probability out.

Read `bracket.py` first; `ternary.py` has the truncated diagrams that it works with.
"""
