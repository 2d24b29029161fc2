"""What listeners do on a trial's page."""

from django import forms

from harmonizers.errors import counted
from harmonizers.voicings import offered_voicings
from survey.editor.dependent_keys import fit_criteria
from survey.editor.forms.step_form import StepForm, choice, number, tick
from survey.studyfile.defaults import Keys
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
        several = "If empty, every judged system, up to eight."
        pool = "Each participant hears a few of them. If empty, all, or 100 of a corpus."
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
        if protocol.stimuli:
            voicings = {name: voicing.label for name, voicing in offered_voicings().items()}
            hint = "One voicing and one sound leave only the choice of chords to be judged."
            fields["voicing"] = choice("How chords are played", protocol.voicing, voicings, hint)
        self.group("The trials", *self.offered(fields))

    def cards(self) -> list[dict[str, object]]:
        """For the template. Its script hides the fields that the chosen task lacks."""
        return [
            {"name": name, "title": task.title, "description": task.description}
            | {"picture": task.picture, "lacks": " ".join(_keys_lacking(task))}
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

    def write(self, keys: Keys) -> None:
        super().write(keys)
        for key in _keys_lacking(TASKS[self.cleaned_data["task"]]):
            if key in self.changed_data or "task" in self.changed_data:
                keys.pop(key, None)
        if self.protocol.attention_check and "attention_check" not in keys:
            self.losses.append("Removed, since this task cannot have it: the attention trial.")
        if "task" in self.changed_data:
            self.losses.extend(fit_criteria(keys))
