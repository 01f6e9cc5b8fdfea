"""Binary decision diagrams (BDDs): Boolean logic in, a `Circuit` of flat arrays out.

Read `compiler.py` first: it has `building/` make each module's BDD on one of the `engines/`.
`passes/` then gives probabilities, `sets/` cut sets, and `bounds/` serves where no BDD fits.
Throughout, an edge is a literal: 2·node, plus 1 if negated. So 0 is false and 1 is true.
"""
