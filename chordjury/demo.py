"""The paper's study on the built-in chorales. Every step is skipped once it is done."""

from collections.abc import Callable

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.crypto import get_random_string

from harmonizers.io.progress import note
from survey.models import Study
from survey.studyfile.parsing import parse_study_file

STUDY_FILE = 'slug = "demo"\ncorpus = "chorales"\n'
ADMIN = "admin"


def ensure_study() -> None:
    protocol = parse_study_file(STUDY_FILE, "the demo")
    if Study.objects.filter(slug=protocol.slug).exists():
        return
    # Imported late: a second start needs none of these, and they take seconds to load.
    from harmonizers.corpus.importing import import_corpus
    from harmonizers.corpus.store import corpus_names, load_corpus
    from harmonizers.systems import train_models
    from survey.build.creating import create_study

    note("1/3 Importing the Bach chorales")
    if protocol.corpus not in corpus_names():
        import_corpus(protocol.corpus)
    note("2/3 Training the five models")
    train_models(load_corpus(protocol.corpus), skip_trained=True)
    note("3/3 Building the study")
    create_study(protocol, STUDY_FILE, open_now=True)


@transaction.atomic
def ensure_admin(show: Callable[[str], None]) -> None:
    """Shown before the commit, so that a killed run leaves no password that nobody has seen."""
    if User.objects.filter(username=ADMIN).exists():
        show(f"Forgot the password? Set another with: changepassword {ADMIN}")
    elif not User.objects.filter(is_superuser=True).exists():
        password = get_random_string(20)
        User.objects.create_superuser(ADMIN, password=password)
        show(f"Username: {ADMIN}\nPassword: {password}\nThis is shown only once, so note it now.")
