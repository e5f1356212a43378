from bci_online.cli.main import main

main()
