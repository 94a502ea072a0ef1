"""This module runs the command line for `python -m busbridge`."""

from busbridge.cli.app import main

if __name__ == "__main__":
    main()
