from slipcheck.cli import main

main()
