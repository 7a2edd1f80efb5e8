"""`python -m brainward` is the command `brainward`."""

import sys

from brainward.app.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
