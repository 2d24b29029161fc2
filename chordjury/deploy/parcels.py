"""The laptop's side of sending studies: what goes, what stays, and the calls that send it."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from chordjury.deploy.channel import Channel
from chordjury.deploy.study_rows import Row, digest_of, rows_of
from harmonizers.corpus.store import corpus_folder
from harmonizers.errors import InputError, counted
from harmonizers.io.home import home, sha256, where_we_looked
from harmonizers.io.progress import track
from survey import clips
from survey.changes import terminal_user
from survey.languages.catalogues import users_folder
from survey.models import Cohort, Study

TAKERS = {
    Cohort.REAL: "participant",
    Cohort.PILOT: "pilot listener",
    Cohort.SIMULATED: "simulated participant",
    Cohort.PREVIEW: "preview",
}


class Parcel(NamedTuple):
    study: Study
    rows: list[Row]
    clips: dict[str, int]  # with their sizes
    corpus: dict[str, int]  # its files and its systems', for the report's objective table

    @property
    def digest(self) -> str:
        return digest_of(self.rows)


def pack(slug: str) -> Parcel:
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).is_file():
        raise InputError(f"No database was found. {where_we_looked()}")
    study = Study.named(slug)
    if lost := clips.unplayable(study):
        raise InputError(clips.describe_loss(study, lost))
    names = sorted(study.audio_names())
    for name in names:
        if not clips.is_here(name):
            clips.read(name)  # from the bucket into the data folder
    corpus = _files_in(corpus_folder(corpus_of(study))) if corpus_of(study) else []
    return Parcel(study, rows_of(study), _sizes(names), _sizes(corpus))


def corpus_of(study: Study) -> str:
    return "" if study.protocol.stimuli else study.protocol.corpus or ""


def catalogues() -> list[str]:
    """The researcher's own translations of the participants' pages."""
    return _files_in(users_folder())


def what_stays(study: Study) -> list[str]:
    counts = {noun: study.participants.filter(cohort=each).count() for each, noun in TAKERS.items()}
    counts["colleague's role"] = study.colleagues.count()
    counts["upload"] = study.uploads.count()
    return [*(counted(count, noun) for noun, count in counts.items() if count), "its History"]


def send(server: Channel, parcel: Parcel) -> str:
    """Returns what became of the study, as a key of `plan.OUTCOMES`."""
    study = parcel.study
    wanted = server.call(
        "offer_study",
        slug=study.slug,
        digest=parcel.digest,
        clip_names=list(parcel.clips),
        corpus=corpus_of(study),
        corpus_files=digests(parcel.corpus),
    )
    _send_files(server, wanted, f"Sending '{study}'")
    arguments = {"rows": parcel.rows, "state": study.state, "who": terminal_user()}
    return str(server.call("store_study", **arguments))


def send_catalogues(server: Channel) -> bool:
    """Returns whether any was new to the server."""
    wanted = server.call("offer_files", files=digests(catalogues()))
    _send_files(server, wanted, "Sending translations")
    return bool(wanted)


def digests(names: Iterable[str]) -> dict[str, str]:
    """Of those files that the data folder has."""
    return {name: sha256(path) for name in names if (path := home() / name).is_file()}


def _send_files(server: Channel, names: list[str], description: str) -> None:
    sizes = _sizes(names)
    server.send(call="save_files", arguments={"sizes": sizes})
    server.send_files(home(), track(sizes.items(), description, len(sizes)))
    server.receive()


def _files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return sorted(path.relative_to(home()).as_posix() for path in files)


def _sizes(names: Iterable[str]) -> dict[str, int]:
    return {name: (home() / name).stat().st_size for name in names}
