"""Every kind of job. The database stores a kind's key, so a key must never change."""

from typing import NamedTuple

from survey.models import Job
from survey.rights import CHANGE, EXPORT, VIEW

# Each queue has a worker thread of its own, so that a long build holds up no report.
QUEUES = BUILDS, OTHERS = "builds", "others"


class JobKind(NamedTuple):
    key: str
    # `module:function`, imported only in the job's process, since it may need heavy libraries.
    # The function takes the job and an empty folder, and returns the result's path or None.
    work: str
    permission: str = CHANGE  # that the owner must still have in the job's study
    then: str = ""  # the route that takes the finished job; without one, its file is offered
    queue: str = OTHERS
    reads_answers: bool = False  # if so, an erasure deletes its result
    # Once it runs, it cannot be stopped or run again, and `then` takes it however it ended.
    is_irreversible: bool = False
    # Its file says whether the study is closed, and its notes are to be read before publishing it.
    is_for_the_public: bool = False


SCAN = JobKind("scan", "survey.editor.scan_upload:scan", then="editor:scanned")
BUILD = JobKind("build", "survey.editor.jobs:build", then="editor:built", queue=BUILDS)
ADJUST = JobKind("adjust", "survey.editor.jobs:adjust", then="editor:adjusted")
DELETE = JobKind(
    "delete",
    "survey.editor.jobs:delete",
    then="editor:deleted",
    queue=BUILDS,  # behind any build, which may reuse a clip that only this study has
    is_irreversible=True,
)
DOWNLOAD = JobKind("download", "analysis.export_job:export", EXPORT, reads_answers=True)
RESULTS = JobKind(
    "results", "analysis.analysis_jobs:current_results", VIEW, "analysis:found", reads_answers=True
)
REPORT = JobKind("report", "analysis.analysis_jobs:whole_report", EXPORT, reads_answers=True)
# It counts the answers, and goes out of date with the study.
PAPERS = JobKind("papers", "chordjury.protocol.export:papers_job", EXPORT, reads_answers=True)
PAPER_FOLDER = JobKind(
    "paper_folder", "analysis.analysis_jobs:paper_folder", EXPORT, reads_answers=True
)
SHOWCASE = JobKind(
    "showcase",
    "analysis.analysis_jobs:showcase",
    EXPORT,
    reads_answers=True,
    is_for_the_public=True,
)

KINDS = {
    kind.key: kind
    for kind in (
        SCAN,
        BUILD,
        ADJUST,
        DELETE,
        DOWNLOAD,
        RESULTS,
        REPORT,
        PAPERS,
        PAPER_FOLDER,
        SHOWCASE,
    )
}


def kind_of(job: Job) -> JobKind:
    return KINDS[job.kind]
