from wfo.cli import main

main()
