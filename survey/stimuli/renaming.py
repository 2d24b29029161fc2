"""Changing a built study's [names] and nothing else, so that no clip or answer is touched."""

from harmonizers.printed_names import Names
from survey.changes import change_study
from survey.models import Study
from survey.stimuli.selection import decided_by_files
from survey.studyfile.defaults import Keys
from survey.studyfile.reader import StudyFile
from survey.studyfile.writer import rewritten


def without_names(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if key != "names"}


def only_renames(file: StudyFile, study: Study) -> bool:
    """Whether the file differs from the study's own in [names], and in no other key."""
    given, stored = file.raw_keys(), _stored_keys(study)
    has_other_names = given.get("names", {}) != stored.get("names", {})
    return has_other_names and without_names(given) == without_names(stored)


def with_names(study: Study, names: Names) -> StudyFile:
    """The study's own file, with these in place of its names."""
    keys = without_names(_stored_keys(study)) | ({"names": dict(names)} if names else {})
    return StudyFile(rewritten(study.study_file, keys), study.slug)


def rename(study: Study, file: StudyFile, who: str, seen: int | None = None) -> None:
    """`file` must differ from the study's own only in [names]. It takes that one's place."""
    names = file._replace(is_stored=True).protocol(decided_by_files(study.protocol)).names
    change_study(
        study,
        who,
        "Changed the printed names.",
        study.revision if seen is None else seen,
        protocol_json=study.protocol.model_copy(update={"names": names}).model_dump_json(),
        study_file=file.text,
    )


def _stored_keys(study: Study) -> Keys:
    return StudyFile(study.study_file, study.slug).raw_keys()
