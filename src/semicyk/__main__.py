"""`python -m semicyk`."""

from semicyk.cli import main

if __name__ == "__main__":
    main(prog_name="semicyk")
