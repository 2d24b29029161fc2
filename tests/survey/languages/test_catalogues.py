import io
import re

import pytest
from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import write_po
from django.core.management import CommandError, call_command
from django.utils.translation import gettext, trans_real

from survey.forms import QuestionsForm
from survey.languages import catalogues
from survey.languages.catalogues import OURS, is_usable, po_file, read_catalogue, speaking
from survey.languages.codes import SHIPPED, best_match
from survey.languages.countries import country_choices
from survey.languages.extraction import english_strings
from survey.models import Study
from survey.stimuli.advice import cautions
from survey.studyfile.default_texts import is_english_default, with_default_wording
from survey.studyfile.language_warnings import language_warnings
from survey.templatetags.page_filters import markdown
from tests.studies import make_study, parse_study_file
from tests.visitors import Visitor


@pytest.fixture
def own_folder(settings, home):
    settings.LOCALE_PATHS = [home / "locale"]
    yield home / "locale"
    trans_real._translations.clear()


def write_own(folder, code, strings, suffix=".po"):
    catalogue, path = Catalog(fuzzy=False), po_file(folder, code).with_suffix(suffix)
    for english, translated in strings.items():
        catalogue.add(english, translated)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        (write_po if suffix == ".po" else write_mo)(file, catalogue)
    return path


def protocol_of(more=""):
    return with_default_wording(parse_study_file(f'slug = "s"\ncorpus = "c"\n{more}', "test"))


def test_every_string_has_a_translation_with_its_placeholders():
    wanted = {(each.context, each.id) for each in english_strings()}
    assert {(None, "Save and go on"), (None, "Dull"), ("place in an order", "Last")} < wanted
    assert len(list(OURS.iterdir())) == len(SHIPPED)
    for code in SHIPPED:
        catalogue = read_catalogue(po_file(OURS, code))
        usable = {(each.context, each.id) for each in catalogue if each.id and is_usable(each)}
        assert usable == wanted, f"Run `write_catalogue --shipped {code}`, and fill it in."
        assert "Model-translated" in catalogue.header_comment


@pytest.mark.parametrize(
    "translated", ["", "Schritt", "Schritt %(schritt)s", "%(step)s %", "<b>%(step)s</b>"]
)
def test_a_translation_with_other_placeholders_is_not_usable(translated):
    assert not is_usable(Message("Step %(step)s", translated))


@pytest.mark.parametrize("code", SHIPPED)
def test_defaults_errors_and_countries_are_in_the_language(code):
    english, protocol = protocol_of(), protocol_of(f'language = "{code}"')
    for key in "title", "instructions", "consent", "debrief":
        assert is_english_default(getattr(english, key))
        assert not is_english_default(getattr(protocol, key))
        assert "*" not in markdown(getattr(protocol, key))
    assert not any(criterion.is_question for criterion in protocol.criteria)
    asking = protocol_of('questions = [{name = "q", label = "Q", required = true}]')
    for sent in {"age": "0", "country": "x"}, {"age": "999", "extra_q": "x" * 2001}, {"age": "x"}:
        in_english = QuestionsForm(asking, sent).errors.get_json_data()
        with speaking(code):
            errors = QuestionsForm(asking, sent).errors.get_json_data()
        assert all(errors[name] != in_english[name] for name in in_english)
    with speaking(code):
        countries = dict(country_choices())
    assert countries.keys() == dict(country_choices()).keys()
    assert countries["DE"] != "Germany"


def test_countries_are_in_their_readers_order():
    for code, order in {"de": "EG AL AT PL", "zh-hans": "DE FR MX ZM", "ko": "GH DE HU"}.items():
        with speaking(code):
            assert [each for each, _ in country_choices() if each in order.split()] == order.split()


@pytest.mark.parametrize(
    ("wanted", "chosen"),
    [
        ("zh-tw", "zh-hant"),
        ("zh-hk", "zh-hant"),
        ("zh-hant-tw", "zh-hant"),
        ("zh-cn", "zh-hans"),
        ("zh-hans-hk", "zh-hans"),
        ("zh", "zh-hans"),
        ("pt", "pt-br"),
        ("pt-pt", "pt-br"),
        ("it de-ch en", "de"),
        ("it *", None),
    ],
)
def test_the_nearest_language_is_chosen(wanted, chosen):
    assert best_match(wanted.split(), ["en", "zh-hant", "zh-hans", "pt-br", "de"]) == chosen


def test_a_compiled_catalogue_of_the_first_release_wins_over_ours(own_folder):
    write_own(own_folder, "de", {"Begin": "Los geht's"}, ".mo")
    write_own(own_folder, "pt-br", {"Begin": "Começar"}, ".mo")
    with speaking("de"):
        assert (gettext("Begin"), gettext("Continue")) == ("Los geht's", "Weiter")
    with speaking("pt-br"):
        assert gettext("Begin") == "Começar"
    (warning, *_) = language_warnings(protocol_of('language = "pt-br"'))
    missing, wanted = map(int, re.search(r"lacks (\d+) of (\d+)", warning).groups())
    assert wanted - missing == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_catalogue_is_read_however_it_was_saved(own_folder, encoding):
    path = write_own(own_folder, "it", {"Yes": "Sì", "Version {letter}": "Versione {lettera}"})
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    with speaking("it"):
        assert (gettext("Yes"), gettext("Version {letter}")) == ("Sì", "Version {letter}")


@pytest.mark.django_db
def test_a_right_to_left_catalogue_mirrors_the_page(own_folder):
    write_own(own_folder, "ar", {"Begin": "ابدأ"})
    study = make_study(language="ar")
    page = Visitor().get("/s/pilot/").text
    assert '<html lang="ar" dir="rtl">' in page and "ابدأ" in page
    assert '<div class="prose" lang="en" dir="ltr"><p>You will hear' in page
    assert re.search(r"catalogue for 'ar' lacks 2\d\d of", " ".join(cautions(study)))


@pytest.mark.django_db
def test_a_broken_catalogue_is_named_and_stops_nobody(own_folder):
    write_own(own_folder, "fr", {}).write_text('msgid "Begin"\nmsgtsr "Allez"\n', "utf-8")
    study = make_study(language="fr", title="Cassé")
    assert "Commencer" in Visitor().get("/s/pilot/").text
    assert "django.po cannot be read as a catalogue" in " ".join(cautions(study))


@pytest.mark.django_db
def test_english_that_the_first_release_stored_for_german_is_marked_as_english():
    stored = make_study().protocol.model_dump_json(exclude={"languages", "translations"})
    Study.objects.update(protocol_json=stored.replace('"language":"en"', '"language":"de"'))
    visitor = Visitor()
    assert 'lang="en" dir="ltr"><ul>\n<li>Taking part' in visitor.open_consent().text
    trial = visitor.reach("trial-1").text
    assert '<html lang="de"' in trial and '<span lang="en" dir="ltr">Overall</span>' in trial


def test_write_catalogue_lists_every_string_and_keeps_what_is_translated(own_folder):
    path, said = write_own(own_folder, "pt-br", {"Begin": "Começar"}), io.StringIO()
    call_command("write_catalogue", "pt_BR", "pl", "ja", stdout=said)
    left = [tuple(map(int, each)) for each in re.findall(r"(\d+) of (\d+)", said.getvalue())]
    assert [whole - missing for missing, whole in left] == [1, 0, left[0][1]]
    assert read_catalogue(path)["Begin"].string == "Começar"
    assert read_catalogue(po_file(own_folder, "pl")).num_plurals > 2
    with pytest.raises(CommandError, match="not a language's code"):
        call_command("write_catalogue", "../x")
    assert catalogues.page_language("pt-br") == "pt-br"
