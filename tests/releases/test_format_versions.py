"""The reference states this release, and the versions that it stores."""

from analysis import results
from analysis.archive.writer import ARCHIVE_FORMAT
from analysis.objective.written import records
from analysis.showcase import site_folder
from harmonizers.corpus import export, store
from harmonizers.engrave import pictures
from harmonizers.models import system_files
from harmonizers.render import clips
from harmonizers.version import VERSION
from survey import stored_versions
from survey.export import pilot_tables
from tests.servers import ROOT

VERSIONS = {
    "Database": f"`survey.{max(ROOT.glob('survey/migrations/0*.py')).stem}`",
    "A study's notes and chords": stored_versions.FORMAT,
    "Saved pilot": pilot_tables.FORMAT,
    "Corpus": store.FORMAT_VERSION,
    "Model or imported chords": system_files.FORMAT_VERSION,
    "Clip": clips.RECIPE_VERSION,
    "Score": pictures.RECIPE_VERSION,
    "Results": results.FORMAT,
    "Evaluation": records.FORMAT,
    "Exported melodies": export.FORMAT_VERSION,
    "Page of examples": site_folder.FORMAT,
    "Open-data archive": ARCHIVE_FORMAT,
}


def test_the_reference_states_the_versions_of_the_code():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert f"This is release {VERSION}" in page
    rows = [line.split(" | ") for line in page.splitlines() if line.startswith("| ")]
    stated = {what.removeprefix("| ").partition(",")[0]: version for what, version, *_ in rows}
    assert {what: stated[what] for what in VERSIONS} == {k: str(v) for k, v in VERSIONS.items()}
