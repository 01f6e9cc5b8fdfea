"""Help while a model is written: colours, a notebook cell, and examples to start from."""
