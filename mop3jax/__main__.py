"""`python -m mop3jax`."""

import sys

from mop3jax.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
