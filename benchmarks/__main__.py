"""Run every benchmark, or those that are named, each in a process of its own."""

import argparse
import pkgutil
import subprocess
import sys
import time

import benchmarks


def main() -> None:
    modules = pkgutil.iter_modules(benchmarks.__path__)
    known = [each.name for each in modules if not (each.ispkg or each.name.startswith("_"))]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        started = time.monotonic()
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]):
            failed.append(name)
        print(f"({time.monotonic() - started:.0f} s)", flush=True)
    if failed:
        sys.exit(f"Did not finish: {', '.join(failed)}")


if __name__ == "__main__":
    main()
