"""`python -m ecp`."""

import sys

from ecp.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
