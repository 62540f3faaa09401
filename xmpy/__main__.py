"""`python -m xmpy`."""

import sys

from xmpy.cli.main import main

sys.exit(main())
