"""Which versions are heard, in view of the grid of melodies and systems."""

from collections import Counter
from dataclasses import dataclass

from harmonizers.errors import InputError
from harmonizers.folder_scan.items import rows_of
from survey.editor.forms.names_form import MEANING, name_fields, put_names
from survey.editor.forms.step_form import Fields, StepForm, choice, put
from survey.editor.recording_limits import MADE_VERSIONS
from survey.studyfile.defaults import MELODY, Keys

ROLES = {"systems": "Judged", "references": "Heard first, not judged", "": "Left out"}
TRACK = "track"  # how the names of the fields for `melody_tracks` begin


@dataclass
class GridRow:
    name: str  # the melody, with its levels
    cells: list[tuple[int, bool]]  # how many samples it has, and whether its system is heard
    is_used: bool


class MusicForm(StepForm):
    heading = "Music"
    lead = "A version is one system's rendition of a melody. Choose those that listeners hear."
    layout = "admin/survey/editor/music.html"

    def lay_out(self) -> None:
        protocol, grid, fields = self.protocol, self.design.grid, {}
        counts = Counter(system for _, system in grid.files) if grid else Counter()
        melodies = len(grid.melodies) if grid else 0
        only_files = self.design.ruled_out.get(MADE_VERSIONS, "")
        for place, name in enumerate(self.design.versions):
            role = next((key for key in ROLES if key and name in getattr(protocol, key)), "")
            if only_files and not role and name not in counts:
                continue
            roles, hint = dict(ROLES), ""
            if name in counts:
                hint = f"Has {counts[name]:,} of the {melodies:,} melodies"
            elif name == MELODY:
                hint = "The melody alone, without chords"
                del roles["systems"]
            elif grid:
                hint = "A trained model" if protocol.corpus else "It has no files"
            fields[f"role{place}"] = choice(name, role, roles, hint)
        hint = f". {only_files}" if only_files else ", such as the melody alone."
        self.group("Versions", fields, f"Up to two can be heard first{hint}")
        people = {"": "None"} | {name: name for name in self.design.versions if name != MELODY}
        hint = "The report says how near the other systems come to it."
        human = choice(
            "Which of the judged versions did a person write?", protocol.human, people, hint
        )
        self.group("People and programs", {"human": human})
        self.fold("Printed names", name_fields(self), MEANING)
        if tracks := self._track_fields():
            hint = (
                "The melody is found by comparing the versions. Choose a track only if a build "
                "took the wrong one."
            )
            self.group("Which track is the melody?", tracks, hint, not protocol.melody_tracks)

    def _track_fields(self) -> Fields:
        """For each version whose files have several tracks, or whose track is chosen."""
        fields, found = {}, self.design.draft.inventory.get("tracks", {})
        for place, name in enumerate(self.design.versions):
            options, chosen = dict(found.get(name, ())), self.protocol.melody_tracks.get(name, "")
            if len(options) > 1 or chosen:
                options = {"": "Find it"} | options
                options.setdefault(chosen, chosen)
                fields[f"{TRACK}{place}"] = choice(f"The melody of {name}", chosen, options)
        return fields

    def write(self, keys: Keys) -> None:
        versions = self.design.versions
        roles = {name: self.cleaned_data.get(f"role{at}") for at, name in enumerate(versions)}
        if "systems" not in roles.values():
            raise InputError("Choose at least one version to be judged.")
        if any(name.startswith("role") for name in self.changed_data):
            for key in filter(None, ROLES):
                in_order = dict.fromkeys([*getattr(self.protocol, key), *versions])
                keys[key] = [name for name in in_order if roles[name] == key]
        human = self.cleaned_data["human"]
        if "human" in self.changed_data:
            put(keys, "human", human)
        elif human and roles[human] != "systems":
            keys.pop("human", None)
        tracks = keys.get("melody_tracks", {})
        for place, name in enumerate(versions):
            if f"{TRACK}{place}" in self.changed_data:
                put(tracks, name, self.cleaned_data[f"{TRACK}{place}"])
        put(keys, "melody_tracks", tracks or None)
        put_names(self, keys)

    def rows(self) -> list[GridRow]:
        """Those with gaps come first."""
        if not (grid := self.design.grid):
            return []
        columns, used = self.columns(), {row.name for row in self.design.rows}
        rows = [
            GridRow(
                row.name,
                [(len(row.samples.get(name, ())), heard) for name, heard in columns],
                row.name in used,
            )
            for row in rows_of(grid, grid.systems)
        ]
        rows.sort(key=lambda row: (row.is_used, all(has for has, _ in row.cells)))
        return rows

    def columns(self) -> list[tuple[str, bool]]:
        """Each system, and whether it is heard."""
        if not self.design.grid:
            return []
        heard = (*self.protocol.systems, *self.protocol.references)
        return [(name, name in heard) for name in self.design.grid.systems]
