"""What listeners judge."""

from typing import Any

from harmonizers.errors import InputError, counted
from survey.criteria import MOST_BUTTONS, NAMED_CRITERIA, PAPER_SCALE, WIDEST_SCALE, Criterion
from survey.editor.forms.merging_form import Action
from survey.editor.forms.step_form import (
    NEW,
    Fields,
    Lines,
    StepForm,
    Words,
    choice,
    new_name,
    number,
    put,
)
from survey.studyfile.defaults import Keys

WAYS = {"both": "Choose A or B, and rate both", "ranked": "Choose A or B", "rated": "Rate both"}


class CriteriaForm(StepForm):
    heading = "Criteria"
    lead = "What is each version judged on? Open a criterion to change its words or its scale."

    def lay_out(self) -> None:
        task = self.protocol.procedure
        self.is_rated, self.has_labels = task.asks_ratings, task.asks_labels
        self.may_be_both = task.asks_ranks and task.asks_ratings
        if factors := self.protocol.factors:
            braces = " or ".join(f"{{{name}}}" for name in factors)
            self.lead += f" Write {braces} in those words to show the trial's level."
        for each in self.protocol.criteria:
            fields = self._fields(each) | {"remove": Action("Remove this criterion")}
            self.sources[f"{each.name}-remove"] = each.label
            self.group(each.label, fields, each.description, folded=True, of=each.name)
            self._fold_points(each)
        blank = Criterion.model_construct(name=NEW, label="")
        self.group("Add a criterion of your own", self._fields(blank), folded=True, of=NEW)
        self._fold_points(blank)
        used = [each.name for each in self.protocol.criteria]
        ready: Fields = {
            name: Action(each.label, each.description)
            for name, each in NAMED_CRITERIA.items()
            if name not in used and (self.has_labels or not each.labels)
        }
        if ready:
            self.group("Add ready-made criteria", ready, "They come translated.", folded=True)

    def _fields(self, criterion: Criterion) -> Fields:
        fields: Fields = {
            "label": Words("Name or question", criterion.label, required=bool(criterion.label)),
            "description": Words("Explanation", criterion.description, "Shown under the name."),
        }
        if self.may_be_both:
            way = "both" if criterion.ranked else "rated"
            fields["way"] = choice("The listener will", way if criterion.rated else "ranked", WAYS)
        if self.has_labels and (criterion.labels or not criterion.label):
            hint = "One on each line." + ("" if criterion.label else " Leave empty for a rating.")
            fields["labels"] = Lines("Answers to choose from", criterion.labels, hint)
        if criterion.labels:
            labels = {"": "None"} | {label: label for label in criterion.labels}
            for place, system in enumerate(self.protocol.systems):
                right, name = criterion.right.get(system), self.protocol.name_of(system)
                fields[f"right{place}"] = choice(f"Right answer for {name}", right, labels)
        if self.is_rated and not criterion.labels:
            fields["lowest"] = number("Lowest rating", criterion.scale[0])
            fields["low"] = Words("Its meaning", criterion.low)
            fields["highest"] = number("Highest rating", criterion.scale[1])
            fields["high"] = Words("Its meaning", criterion.high)
        return fields

    def _fold_points(self, criterion: Criterion) -> None:
        if self.is_rated and not criterion.labels:
            hint = "One on each line, lowest first. A scale may run through 0, as from -2 to 2."
            points = Lines("Words for the points", criterion.points, hint)
            self.fold("A word for each point of the scale", {"points": points}, of=criterion.name)

    def _is_stored_in(self, entry: str, name: str) -> bool:
        """The first and the last of the points replace the ends' meanings, if those are left."""
        is_left = name in (f"{NEW}-low", f"{NEW}-high") and self[name].data == self[name].initial
        has_points = bool(self.sent.get(f"{NEW}-points", "").strip())
        return (is_left and has_points) or super()._is_stored_in(entry, name)

    def clean(self) -> dict[str, Any]:
        entries = {name.rpartition("-")[0] for name in self.changed_data}
        for of in entries - {name.rpartition("-")[0] for name in self.errors}:
            if f"{of}-points" in self.fields and not self.cleaned_data.get(f"{of}-remove"):
                self._check_scale(of)
        return self.cleaned_data

    def _check_scale(self, of: str) -> None:
        (lowest, highest), (least, most) = self._scale(of), WIDEST_SCALE
        data, count = self.cleaned_data, highest - lowest + 1
        points, fault = data[f"{of}-points"], ""
        if data.get(f"{of}-way") == "ranked" or data.get(f"{of}-labels"):
            if points and "points" in self.changes(of):
                fault = (
                    "This criterion is not rated, so it has no points. Clear this field, or make "
                    "the criterion a rated one."
                )
        elif not least <= lowest < highest <= most:
            end = "lowest" if "lowest" in self.changes(of) else "highest"
            order = f"The lowest rating must be below the highest, within {least} to {most}."
            self.add_error(f"{of}-{end}", order)
        elif points and count > MOST_BUTTONS:
            fault = f"More than {MOST_BUTTONS} points make a slider, with words only at its ends."
        elif points and len(points) != count:
            fault = (
                f"From {lowest} to {highest} there are {count} points, and this has "
                f"{counted(len(points), 'line')}. Give one for each, lowest first."
            )
        if fault:
            self.add_error(f"{of}-points", fault)

    def _scale(self, of: str) -> list[int]:
        ends = zip(("lowest", "highest"), PAPER_SCALE, strict=True)
        given = [(self.cleaned_data[f"{of}-{end}"], usual) for end, usual in ends]
        return [usual if end is None else end for end, usual in given]

    def write(self, keys: Keys) -> None:
        if not self.has_changed():
            return
        written = keys.get("criteria", self.protocol.procedure.default_criteria)
        criteria = [
            self._changed(entry, criterion)
            for entry, criterion in zip(written, self.protocol.criteria, strict=True)
            if not self.cleaned_data[f"{criterion.name}-remove"]
        ]
        criteria += self.changes()
        if changes := self.changes(NEW):
            if not changes.get("label"):
                raise InputError("Give the new criterion a name.")
            taken = [*NAMED_CRITERIA, *(each.name for each in self.protocol.criteria)]
            table: Keys = {"name": new_name(changes["label"], "criterion", taken)}
            self._put_changes(table, NEW)
            if self.has_labels and "labels" not in table:
                table.setdefault("scale", list(PAPER_SCALE))
            criteria.append(table)
        if not criteria:
            raise InputError("A study needs at least one criterion.")
        keys["criteria"] = criteria

    def _changed(self, entry: str | Keys, criterion: Criterion) -> str | Keys:
        if not (changes := self.changes(criterion.name)):
            return entry
        if isinstance(entry, str):  # a bare name cannot hold changes
            entry = criterion.model_dump(mode="json", exclude_defaults=True, exclude={"right"})
            entry |= {"rated": True} if self.has_labels and criterion.rated else {}
        self._put_changes(entry, criterion.name)
        if any(key.startswith("right") for key in changes):
            systems = enumerate(self.protocol.systems)
            chosen = {
                name: self.cleaned_data[f"{criterion.name}-right{at}"] for at, name in systems
            }
            entry["right"] = {name: label for name, label in chosen.items() if label}
        return entry

    def _put_changes(self, table: Keys, of: str) -> None:
        changes = self.changes(of)
        for key in changes:
            if key in Criterion.model_fields:
                put(table, key, changes[key])
        if changes.keys() & {"lowest", "highest"}:
            table["scale"] = self._scale(of)
        if way := changes.get("way"):
            table |= {"ranked": way != "rated", "rated": way != "ranked"}
        if table.get("rated") is False or table.get("labels"):
            lost = "Removed, since it is not rated:"
            if (scale := table.pop("scale", None)) and tuple(scale) != PAPER_SCALE:
                self.losses.append(f"{lost} the scale of '{table['name']}'.")
            if points := table.pop("points", None):
                self.losses.append(f"{lost} the words for its points ({' / '.join(points)}).")
