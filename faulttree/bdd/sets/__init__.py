"""A `Circuit` in, its minimal cut sets or path sets out, as zero-suppressed BDDs (ZDDs).

Read `minimal.py` first. `families.py` counts and ranks the sets; `unions.py` is Fussell–Vesely.
"""
