from sparefront.cli import main

main()
