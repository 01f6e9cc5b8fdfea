"""A model as it was written: immutable data, with nothing checked or computed.

`formats` makes a `Model`, and `checking` turns it into a `System`. Read `model.py` first, then
`definitions` (gates, events), `formulas` (their logic), `expressions` (their numbers and laws) and
`statements` (requirements, dependencies). `components` are patterns of these, which `rewriting`
copies. `notation` writes any of them back as `.ft` text.
"""
