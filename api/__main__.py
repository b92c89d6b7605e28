from lpattr.cli.launch import run

run()
