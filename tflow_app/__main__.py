"""`python -m tflow_app` is the `tflow` command."""

import sys

from tflow_app.cli import main

if __name__ == "__main__":
    sys.exit(main())
