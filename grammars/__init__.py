"""The lark grammars, installed as `faulttree.grammars`."""
