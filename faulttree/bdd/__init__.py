"""Boolean logic to flat arrays: simplify, find modules, order, build, flatten, evaluate."""
