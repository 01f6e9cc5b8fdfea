"""A model's event trees in; the frequency of each sequence and end state out.

Read `sequences.py` first.
"""
