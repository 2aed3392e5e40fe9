from tempokit.cli import main

main()
