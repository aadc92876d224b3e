"""Run the command with ``python -m sirba``."""

from .sirba_plugin.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
