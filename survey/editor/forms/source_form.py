"""Where the music comes from. The form's files go to `uploads.Receiver`."""

import tomllib
from itertools import dropwhile

from django.http import QueryDict

from harmonizers.corpus.store import corpus_names
from survey.editor.forms.merging_form import SHOWN, MergingForm
from survey.editor.forms.step_form import Words, choice
from survey.models import StudyDraft
from survey.studyfile.defaults import as_strings


def pattern_in(stimuli: str, upload: str) -> str:
    """As it was typed: without the upload's name, and the folders that were filled in after it."""
    if "{melody}" not in stimuli:
        return ""
    first, *rest = steps = stimuli.split("/")
    if first == upload:
        return "/".join(dropwhile(lambda step: step == "*", rest))
    return "/".join(dropwhile(lambda step: "{" not in step, steps))


class SourceForm(MergingForm):
    def __init__(self, data: QueryDict | None, draft: StudyDraft) -> None:
        super().__init__(data)
        keys = tomllib.loads(draft.text)
        corpus = keys.get("corpus", "")
        self.corpora = {name: name for name in (*corpus_names(), corpus) if name}
        self.fields["corpus"] = choice("Corpus", corpus, {"": "None"} | self.corpora)
        pattern = pattern_in(keys.get("stimuli", ""), str(draft.upload or ""))
        hint = (
            "Such as {system}/{melody}.mid or {melody}_{system}.wav. A * matches anything. "
            "{sample} marks a sample's number. Any other name, such as {emotion}, marks a "
            "factor. If you leave this empty, the pattern is guessed from the file names."
        )
        self.fields["pattern"] = Words("Pattern of the files' names", pattern, hint, max_length=500)
        self.sources["pattern"] = draft.upload_id
        columns = "" if pattern else ", ".join(as_strings(keys.get("factors")))
        hint = (
            "If your files include a table stimuli.csv, name its columns that hold conditions, "
            "such as emotion."
        )
        self.fields["factors"] = Words("Factors in a table", columns, hint, max_length=200)
        if SHOWN in self.sent:
            self.merge()

    def changes(self) -> dict[str, str]:
        changes = {name: self.cleaned_data[name] for name in self.changed_data}
        # Release 1.1.0's page showed both fields empty, whatever was in force.
        return {name: value for name, value in changes.items() if value or SHOWN in self.sent}
