"""The analysis as a user calls it."""

import io
import json

from django.core.management import call_command


def run(*arguments):
    call_command("run_study_analysis", *map(str, arguments), stdout=(out := io.StringIO()))
    return out.getvalue()


def results_of(*arguments):
    return json.loads(run(*arguments, "--json", "--no-report"))
