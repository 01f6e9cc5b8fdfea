"""The other pictures, one a file: top events in, a `Drawing` out. Read `bdd.py` first.

We lay out `blocks` ourselves; Graphviz lays out `bdd`, `markov` and `network`.
"""
