from ipmbench.cli.main import main

main(prog_name="ipmbench")
