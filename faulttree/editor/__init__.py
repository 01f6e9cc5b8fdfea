"""Help with writing: a live page, a language server, colours, a notebook cell, and examples."""
