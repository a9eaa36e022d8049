from lahar.launcher import run_cli

run_cli()
