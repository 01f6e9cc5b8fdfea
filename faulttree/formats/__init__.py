"""One module or package a format, to and from `Model`."""
