"""What a study file may not say when it comes through a browser.

Its `stimuli` needs no rule: the file's folder is the uploaded zip, which it cannot leave.
"""

from collections.abc import Collection

from harmonizers.errors import InputError
from harmonizers.models.registry import is_model_name, known_models
from harmonizers.render.named_soundfonts import SOUNDFONTS
from survey.studyfile.defaults import Keys, as_strings

IN_A_TERMINAL = "or build the study with create_study, in a terminal."


def refuse_soundfont(keys: Keys, inherited: str) -> None:
    """`inherited` is that of the study which is edited or copied."""
    if keys.get("soundfont", inherited) not in (inherited, *SOUNDFONTS):
        raise InputError(
            "The study file names a SoundFont, which is a file on the server. "
            f"Delete its `soundfont` line and choose the sounds under Task, {IN_A_TERMINAL}"
        )


def is_python_class(system: str) -> bool:
    return is_model_name(system) and system not in known_models()


def refuse_python_classes(keys: Keys, with_files: Collection[str]) -> None:
    """Only for uploaded melodies is a model loaded. A corpus's own chords are merely read."""
    if not keys.get("corpus"):
        return
    for system in (*as_strings(keys.get("systems")), *as_strings(keys.get("references"))):
        if system not in with_files and is_python_class(system):
            raise InputError(
                f"No uploaded file belongs to the system '{system}', and a Python class cannot be "
                f"named here. Upload its outputs, {IN_A_TERMINAL}"
            )
