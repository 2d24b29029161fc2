"""What listeners do on a trial's page."""

from django import forms

from harmonizers.errors import counted
from survey.editor.dependent_keys import fit_criteria
from survey.editor.forms.step_form import StepForm, choice, number, tick
from survey.studyfile.defaults import Keys
from survey.tasks import TASKS

# Each has a picture in static/survey/task-pictures/.
TASK_WORDS = {
    "pair": ("Choose between two", "Two versions, A and B. The listener picks the better one."),
    "rate": ("Rate each version", "Up to eight versions. Each gets marks on a scale."),
    "rank": ("Put them in order", "Up to eight versions, ranked from the best down."),
    "label": ("Name one clip", "One version. Is it by a person or a computer, or of which kind?"),
}
PREFERENCES = {
    "forced": "A or B",
    "tie": "A, B or no preference",
    "graded": "Five steps, from “A, clearly” to “B, clearly”",
}
# The keys that only some tasks have, with those tasks. editor.css hides their fields alike.
ONLY_FOR = {
    "preference": ("pair",),
    "versions": ("rate", "rank"),
    "attention_check": ("pair", "rate", "rank"),
}


class TaskForm(StepForm):
    heading = "Task"
    lead = "A trial is one page with one melody. What does the listener do there?"
    layout = "admin/survey/editor/task.html"
    pictures = TASK_WORDS

    def lay_out(self) -> None:
        protocol, given = self.protocol, self.design.keys
        tasks = [(name, words[0]) for name, words in TASK_WORDS.items()]
        self.fields["task"] = forms.ChoiceField(label="Task", choices=tasks, initial=protocol.task)
        several = "If empty, every judged system, up to eight."
        pool = "Each participant hears a few of them. If empty, all, or 100 of a corpus."
        if available := self.design.available:
            pool += f" There are {available:,} to draw from."
        fields = {
            "preference": choice("Possible answers", protocol.preference, PREFERENCES),
            "versions": number("Versions on a page", given.get("versions"), several),
            "trials": number("Trials for each participant", protocol.trials),
            "melodies": number("Melodies in the study", given.get("melodies"), pool),
            "show_score": tick("Show each clip's score", protocol.show_score),
            "require_listening": tick(
                "Every clip must be heard through before answering", protocol.require_listening
            ),
        }
        if protocol.stimuli:
            voicings = {"written": "As written in the files", "uniform": "One voicing for all"}
            hint = "One voicing and one sound leave only the choice of chords to be judged."
            fields["voicing"] = choice("How chords are played", protocol.voicing, voicings, hint)
        self.group("The trials", *self.offered(fields))

    def clean_versions(self) -> int | None:
        """Tidying would take a number that is too high for one that was left behind."""
        versions, task = self.cleaned_data["versions"], self.cleaned_data.get("task")
        if versions is not None and task in ONLY_FOR["versions"]:
            allowed, systems = TASKS[task].versions, len(self.protocol.systems)
            least, most = allowed[0], min(allowed[-1], systems)
            if least <= most and not least <= versions <= most:
                raise forms.ValidationError(
                    f"With this task and {counted(systems, 'judged version')}, "
                    f"a page can have {least} to {most}."
                )
        return versions

    def write(self, keys: Keys) -> None:
        super().write(keys)
        for key, tasks in ONLY_FOR.items():
            if self.cleaned_data["task"] not in tasks and {key, "task"} & set(self.changed_data):
                keys.pop(key, None)
        if self.protocol.attention_check and "attention_check" not in keys:
            self.losses.append("Removed, since this task cannot have it: the attention trial.")
        if "task" in self.changed_data:
            self.losses.extend(fit_criteria(keys))
