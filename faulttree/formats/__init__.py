"""Files in, a `Model` out (`loading.py`, to read first), and back again (`writing.py`).

Each format is a subpackage. Its reader makes a `Fragment` of one file, and `loading` joins them.
"""
