from phasewright.cli.main import main

main()
