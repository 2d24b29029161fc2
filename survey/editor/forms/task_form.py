"""What listeners do on a trial's page."""

from typing import Any

from django import forms

from harmonizers.errors import counted
from harmonizers.render.named_soundfonts import SOUNDFONTS
from harmonizers.voicings import AS_WRITTEN, offered_voicings
from survey.editor.dependent_keys import fit_criteria, misfits
from survey.editor.design import SOURCE
from survey.editor.forms.design_fields import SHARE, balance_fields, excerpt_fields, visit_fields
from survey.editor.forms.step_form import StepForm, choice, number, put, tick
from survey.studyfile.defaults import Keys
from survey.studyfile.reader import InvalidStudyFileError, Problem
from survey.tasks import TASK_OPTIONS, TASKS, Task


def _keys_lacking(task: type[Task]) -> list[str]:
    """The study file's keys that only other tasks have."""
    keys = [key for key in TASK_OPTIONS if key not in task.options]
    if len(task.possible_versions) == 1:
        keys.append("versions")
    if not task.allows_attention_trial:
        keys.append("attention_check")
    return keys


class TaskForm(StepForm):
    heading = "Task"
    lead = "A trial is one page with one melody. What does the listener do there?"
    layout = "admin/survey/editor/task.html"

    def lay_out(self) -> None:
        protocol, given = self.protocol, self.design.keys
        tasks = [(name, task.title) for name, task in TASKS.items()]
        self.fields["task"] = forms.ChoiceField(label="Task", choices=tasks, initial=protocol.task)
        several = "If you leave this empty, each page has every judged system, up to eight."
        pool = (
            "Each participant hears a few of them. If you leave this empty, the study uses all "
            "of your own melodies, or 100 from a corpus."
        )
        if available := self.design.available:
            pool += f" There are {available:,} to draw from."
        fields = {
            key: choice(option.label, protocol.task_options[key], option.choices)
            for key, option in TASK_OPTIONS.items()
        }
        fields |= {
            "versions": number("Versions on a page", given.get("versions"), several),
            "trials": number("Trials for each participant", protocol.trials),
            "melodies": number("Melodies in the study", given.get("melodies"), pool),
            "show_score": tick("Show each clip's score", protocol.show_score),
            "require_listening": tick(
                "Every clip must be heard through before answering", protocol.require_listening
            ),
        }
        voicings = {name: voicing.label for name, voicing in offered_voicings().items()}
        hint = (
            "If all versions have the same voicing and sound, listeners judge only the choice of "
            "chords."
        )
        if not protocol.stimuli:
            voicings[AS_WRITTEN] = "Root-position triads, as in the paper"
            hint = "Triads leave out sevenths, inversions, and changes within a half bar."
        fields["voicing"] = choice("How chords are played", protocol.voicing, voicings, hint)
        fields["soundfont"] = self._soundfont_field()
        self.group("The trials", *self.offered(fields))
        self._lay_out_folds()

    def _soundfont_field(self) -> forms.Field:
        fonts = {"": "The built-in ones (lo-fi)"}
        for name, font in SOUNDFONTS.items():
            needs = "; needs FluidSynth" if font.needs_fluidsynth else ""
            fonts[name] = f"{font.title} ({font.package.megabytes} MB{needs})"
        if inherited := self.design.draft.soundfont:
            fonts.setdefault(inherited, "Those of the study's own SoundFont file")
        hint = (
            "This applies to clips that are made from notes. A missing SoundFont is downloaded "
            "once."
        )
        return choice("Instrument sounds", self.protocol.soundfont or "", fonts, hint)

    def _lay_out_folds(self) -> None:
        protocol = self.protocol
        excerpt, hint = self.offered(excerpt_fields(protocol))
        if self.design.grid and (own := len(self.design.grid.excerpts)):
            hint += f" Your table gives {counted(own, 'melody', 'melodies')} an excerpt of its own."
        self.fold("An excerpt, in place of whole clips", excerpt, hint)
        self.fold("Practice, optional trials and comments", visit_fields(protocol))
        if len(protocol.systems) > 1:
            self.fold("One version more often than the others", balance_fields(protocol))

    @property
    def shares(self) -> dict[str, str]:
        """By the name of each field, its system."""
        named = {f"{SHARE}{place}": system for place, system in enumerate(self.protocol.systems)}
        return {name: system for name, system in named.items() if name in self.fields}

    def _fields_lacking(self, task: type[Task]) -> list[str]:
        names = _keys_lacking(task)
        if task.possible_versions[-1] == 1:
            names.append("against")
        if task.possible_versions[0] > 1:
            names += self.shares
        if not task.asks_labels:
            names.append("feedback")
        return names

    def cards(self) -> list[dict[str, object]]:
        """For the template. Its script hides the fields that the chosen task lacks."""
        return [
            {"name": name, "title": task.title, "description": task.description}
            | {"picture": task.picture, "lacks": " ".join(self._fields_lacking(task))}
            for name, task in TASKS.items()
        ]

    def clean_versions(self) -> int | None:
        """Checked here, since `drop_orphans` would silently remove a number that is too high."""
        versions, task = self.cleaned_data["versions"], self.cleaned_data.get("task")
        if versions is not None and task and "versions" not in _keys_lacking(TASKS[task]):
            allowed, systems = TASKS[task].possible_versions, len(self.protocol.systems)
            least, most = allowed[0], min(allowed[-1], systems)
            if least <= most and not least <= versions <= most:
                raise forms.ValidationError(
                    f"With this task and {counted(systems, 'judged version')}, "
                    f"a page can have {least} to {most}."
                )
        return versions

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("bars") and data.get("seconds"):
            name = "seconds" if "seconds" in self.changed_data else "bars"
            self.add_error(name, "Give the excerpt in bars or in seconds. Empty one of the two.")
        for name in self.shares:
            if data.get(name) is not None and not 0 < data[name] < 100:
                self.add_error(name, "Give more than 0 and less than 100, or leave it empty.")
        return data

    def write(self, keys: Keys) -> None:
        for name, value in self.changes().items():
            if name in self.shares:
                shares = keys.get("shares", {})
                put(shares, self.shares[name], value and round(value / 100, 12))
                put(keys, "shares", shares or None)
            elif name in ("practice", "optional_trials", "comments", "feedback"):
                put(keys, name, value or None)
            else:
                put(keys, name, value)
        # The default is lowered where melodies run short, which must not happen unseen.
        is_longer = any(map(self.changes().get, ("practice", "optional_trials")))
        if is_longer and "trials" not in self.changed_data:
            keys.setdefault("trials", self.protocol.trials)
        for key in _keys_lacking(TASKS[self.cleaned_data["task"]]):
            if key in self.changed_data or "task" in self.changed_data:
                keys.pop(key, None)
        if self.protocol.attention_check and "attention_check" not in keys:
            self.losses.append("Removed, since this task cannot have it: the attention trial.")
        if "task" in self.changed_data:
            self.losses.extend(fit_criteria(keys))
        self._refuse_misfits(keys)

    def _refuse_misfits(self, keys: Keys) -> None:
        """What was just entered is an error. What was set before is left to `drop_orphans`."""
        causes = misfits(keys, self.protocol.systems)
        problems: dict[str, Problem] = {}
        entered = [name for name in self.changed_data if self.cleaned_data[name]]
        # Emptying one share may leave the others in need of a change.
        for name in [*entered, *(name for name in self.changed_data if name in self.shares)]:
            if (key := "shares" if name in self.shares else name) in causes:
                problems.setdefault(key, Problem(name, causes[key]))
        if problems:
            raise InvalidStudyFileError(SOURCE, [*problems.values()])
