import sys
from pathlib import Path

if __name__ == "__main__":
    # `python -m` looks in the current folder first, where a researcher may have an analysis.py.
    if not sys.flags.safe_path and Path(sys.path[0]) != Path(__file__).parents[1]:
        del sys.path[0]

    from chordjury.cli import main

    main()
