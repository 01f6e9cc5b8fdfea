"""A sequence or an end state in, as the top; the answers of `questions/` out, added up.

Read `outcome.py` first.
"""
