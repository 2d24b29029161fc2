"""The admin's form for a page of examples."""

from typing import Any

from django import forms
from django.http import QueryDict

from analysis.showcase.options import USUAL_EXAMPLES
from survey.models import Study
from survey.studyfile.keys import MOST_MELODIES

DRAWN, ALL, NAMED = "drawn", "all", "named"


class ShowcaseForm(forms.Form):
    how = forms.ChoiceField(
        choices=[
            (DRAWN, "Draw them at random, without a look at the results"),
            (ALL, "Show every melody and every sample"),
            (NAMED, "Choose them myself, which the page will say"),
        ],
        initial=DRAWN,
        widget=forms.RadioSelect,
    )
    examples = forms.IntegerField(
        min_value=1, max_value=MOST_MELODIES, initial=USUAL_EXAMPLES, required=False
    )
    melodies = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    title = forms.CharField(max_length=300, required=False)
    credit = forms.CharField(max_length=1000, required=False)
    anonymous = forms.BooleanField(required=False)

    def __init__(self, study: Study, data: QueryDict | None) -> None:
        super().__init__(data)
        items = study.melodies.only("study", "name", "variant_of")
        names = sorted({item.melody_name for item in items}.difference(study.withdrawn))
        melodies = self.fields["melodies"]
        assert isinstance(melodies, forms.MultipleChoiceField)
        melodies.choices = [(name, name) for name in names]
        self.fields["title"].widget.attrs["placeholder"] = study.protocol.title

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("how") == NAMED and given.get("melodies") == []:
            self.add_error("melodies", "Tick at least one melody.")

    def options(self) -> dict[str, Any]:
        """For `ShowcaseOptions`."""
        given = self.cleaned_data
        return {
            "examples": None if given["how"] == ALL else given["examples"] or USUAL_EXAMPLES,
            "melodies": given["melodies"] if given["how"] == NAMED else [],
            **{key: given[key] for key in ("title", "credit", "anonymous")},
        }
