"""One question a file: how it is computed, its result type, and its `SECTION` of the report.

A structure function and a time go in. `gates.py` is the shortest, and shows the pattern.
"""
