from latepower._cli import main

main()
