"""A top event in; its voted groups out, each with the simplified formula of IEC 61508-6.

Read `comparison.py` first. No result of `analyze` comes from these formulas.
"""
