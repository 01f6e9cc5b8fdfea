"""Open-PSA's event trees in; rows with the same probabilities out, for the `.ft` writer.

`ways.py` says what each path of a fork asks for, and `rows.py` lays the paths out as rows.
"""
