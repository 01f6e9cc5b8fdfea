"""The `.ft` language: text to a `Fragment` (`reader.py`, to read first), and back (`writer.py`).

`layout` splits the text into statements, and `parser` runs the grammar over each. `terms`,
`statements` and `blocks` build the model's objects, one method for each rule of the grammar.
`shapes` spares the parser statements like earlier ones. `syntax_errors` and `slips` explain what
does not parse.
"""
