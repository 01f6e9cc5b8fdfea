"""Checks a `Model` and makes a `System` of it, or raises one `ModelError` with every fault.

Read `system.py` first: it lists the steps, and most other files are one step each.
"""
