from ilfkit.cli import main

main()
