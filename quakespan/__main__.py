"""`python -m quakespan`."""

from quakespan.cli.main import main

main()
