"""Importing this starts Django on a throwaway data folder, unless it runs already."""

import atexit
import os
import shutil
import tempfile

import django
from django.apps import apps

if not apps.ready:
    folder = tempfile.mkdtemp(prefix="chordjury-benchmark-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name in ("DATABASE_URL", "CHORDJURY_BUCKET", "CHORDJURY_URL"):
        os.environ.pop(name, None)
    os.environ.update(CHORDJURY_HOME=folder, DJANGO_SETTINGS_MODULE="chordjury.settings")
    django.setup()

    from chordjury.upgrade import upgrade

    upgrade()
