"""The paper's study on the chorales or another corpus. Every step is skipped once it is done."""

from collections.abc import Callable

import tomlkit
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.crypto import get_random_string
from django.utils.text import slugify

from harmonizers.io.progress import note
from harmonizers.names import BUILT_IN_CORPUS, HUMAN, PAPER_MODELS
from survey.models import Study
from survey.studyfile.reader import StudyFile

SLUG = "demo"
ADMIN = "admin"


def ensure_study(corpus: str | None = None) -> None:
    """The first demo is called `demo`. One on other music is added as `demo-CORPUS`."""
    slug, first = SLUG, Study.objects.filter(slug=SLUG).first()
    if first and corpus and corpus != first.protocol.corpus:
        slug = f"{SLUG}-{slugify(corpus)}"[:50]
    if not Study.objects.filter(slug=slug).exists():
        _build(slug, corpus or BUILT_IN_CORPUS)


def _build(slug: str, corpus: str) -> None:
    # Imported late: a second start needs none of these, and they take seconds to load.
    from harmonizers.corpus.import_corpus import import_corpus
    from harmonizers.corpus.store import corpus_names, load_corpus
    from harmonizers.models.registry import NEED_TORCH, has_torch
    from harmonizers.render.sound import Sound
    from harmonizers.systems import train_models
    from survey.stimuli.create import create_from_file

    Sound().checked()  # before the long steps, which are no use without an audio engine
    keys: dict[str, str | list[str]] = {"slug": slug, "corpus": corpus}
    models = [name for name in PAPER_MODELS if has_torch() or name not in NEED_TORCH]
    if left_out := [name for name in PAPER_MODELS if name not in models]:
        note(f"PyTorch is not installed, so the demo goes without {' and '.join(left_out)}.")
        keys["systems"] = [HUMAN, *models]
    note(f"1/3 Importing {corpus}")
    if corpus not in corpus_names():
        import_corpus(corpus)
    note(f"2/3 Training {len(models)} models")
    train_models(load_corpus(corpus), models, skip_trained=True)
    note(f"3/3 Building the study '{slug}'")
    create_from_file(StudyFile(tomlkit.dumps(keys), "the demo"), open_now=True)


@transaction.atomic
def ensure_admin(show: Callable[[str], None]) -> None:
    """Shown before the commit, so that a killed run leaves no password that nobody has seen."""
    if User.objects.filter(username=ADMIN).exists():
        show(f"Forgot the password? Set another with: changepassword {ADMIN}")
    elif not User.objects.filter(is_superuser=True).exists():
        password = get_random_string(20)
        User.objects.create_superuser(ADMIN, password=password)
        show(f"Username: {ADMIN}\nPassword: {password}\nThis is shown only once, so note it now.")
