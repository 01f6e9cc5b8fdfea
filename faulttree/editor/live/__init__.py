"""`faulttree serve`: files in; a local page that follows their saves out.

Read `server.py` first. `following` answers each save, which `watching` notices. It has `workers`
run the steps of `job`, and puts what they find on the `board`, from which the page is served.
"""
