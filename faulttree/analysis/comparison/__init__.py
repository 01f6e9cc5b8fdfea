"""What differs between two models. Read `compare.py` first.

`versions` pairs their names, `values` compares numbers, `logic` tops, and `ties` dependence.
"""
