"""`python -m palc` is the command `palc`."""

from ._command import main

raise SystemExit(main())
