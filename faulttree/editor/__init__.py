"""Help while a model is written: a live page, colours, a notebook cell, and examples."""
