"""`python -m transcool` is the `transcool` command."""

from transcool.cli import main

raise SystemExit(main())
