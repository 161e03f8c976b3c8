"""`python -m selmaint` is the command."""

from selmaint.cli import main

if __name__ == "__main__":
    main()
