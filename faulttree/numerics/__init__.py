"""Numerical tools that know no fault tree: functions and arrays in, numbers out.

Each file is one method. Read `quadrature.py` first, which integrates curves over time.
"""
