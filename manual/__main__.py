"""Renews the generated pages, then builds the site. Any warning of Sphinx fails the build."""

import os
import shutil
import sys
from pathlib import Path

import django
from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
DOCS, SITE = ROOT / "docs", ROOT / "build" / "manual"


def main() -> int:
    os.environ["DJANGO_SETTINGS_MODULE"] = "chordjury.settings"
    django.setup()
    from manual.pages import generated_pages

    for name, text in generated_pages().items():
        (DOCS / name).write_text(text, "utf-8", newline="\n")
    # Sphinx repeats no warning about a page that it has cached.
    shutil.rmtree(SITE, ignore_errors=True)
    if status := build_main(["--quiet", "--fail-on-warning", str(DOCS), str(SITE)]):
        return status
    print(f"Open {SITE / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
