from faulttree.cli import main

main()
