"""A checked `System` in, Boolean formulas out: simplified, and split into independent modules.

Read `graph.py` first, then the steps in their order: `lowering`, `simplify`, `modules`.
"""
