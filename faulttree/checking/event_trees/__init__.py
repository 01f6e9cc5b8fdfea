"""A model's event trees in; a plain gate for each sequence and end state out.

Read `trees.py` first. `rows.py` checks that rows form a tree, and `walk.py` makes the gates.
"""
