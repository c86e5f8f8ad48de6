"""``python -m bandsi`` is the `bandsi` command."""

from bandsi.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
