"""`python -m railhorizon.cli`, for machines that do not let a newly installed program run."""

import sys

from railhorizon.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
