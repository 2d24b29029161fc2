from pathlib import Path

import pytest

from harmonizers.errors import InputError
from survey.studyfile.reader import StudyFile
from tests.studies import parse_study_file

LEAST = 'slug = "pop"\ncorpus = "pop"\n'
QUESTION = '[[questions]]\nname = "q"\nlabel = "Q"\noptions = ["No", "Yes"]\n'
EXAMPLES = sorted((Path(__file__).parents[2] / "fixtures" / "studies").glob("*.toml"))


def own(keys):
    return f'criteria = [{{name = "mine", label = "Mine", {keys}}}]'


def test_the_defaults_are_the_papers_protocol():
    protocol = parse_study_file(LEAST, "study.toml")
    assert (len(protocol.systems), protocol.melodies, protocol.trials) == (6, 100, 3)
    assert [each.name for each in protocol.ranked] == ["harmonicity", "interestingness", "overall"]
    held = {each.name: each.ranking_name for each in protocol.rated}
    assert held == {
        "coherence": "harmonicity",
        "chord_progression": "harmonicity",
        "interestingness": "interestingness",
        "overall": "overall",
    }


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_are_valid(example):
    assert StudyFile.at(example).protocol().slug == example.stem


def test_the_papers_criteria_mix_with_ones_own():
    text = LEAST + 'criteria = ["coherence", {name = "groove", label = "Groove"}]'
    coherence, groove = parse_study_file(text, "study.toml").criteria
    assert (coherence.ranking_name, groove.ranking_name) == (None, "groove")


def test_rewording_harmonicity_keeps_what_is_held_against_it():
    text = LEAST + 'criteria = [{name = "harmonicity", label = "Fit"}, "coherence"]'
    assert parse_study_file(text, "study.toml").criteria[1].ranking_name == "harmonicity"


def test_defaults_follow_the_task_and_the_systems():
    rate = parse_study_file(LEAST + 'task = "rate"\nreferences = ["human"]', "study.toml")
    assert (rate.versions, rate.human, rate.ranked, len(rate.rated)) == (5, None, [], 3)
    text = LEAST + 'task = "label"\nsystems = ["bach", "crf"]\nhuman = "bach"'
    [origin] = parse_study_file(text, "study.toml").criteria
    assert origin.right == {"bach": "person", "crf": "computer"}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_a_stored_protocol_reads_back_the_same(example):
    protocol = StudyFile.at(example).protocol()
    assert protocol.model_validate_json(protocol.model_dump_json()) == protocol


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("melodys = 5", "unknown key 'melodys'. Did you mean 'melodies'?"),
        ("Seed = 5", "Did you mean 'seed'?"),
        ("trials = 0", "trials: Input should be greater than or equal to 1"),
        ("trials = true", "trials: Input should be a valid integer"),
        ("tempo = nan", "tempo: "),
        ("melodies = 2", "3 trials need at least 3 melodies"),
        ('systems = ["hmm"]', "at least 2 systems"),
        ('systems = "hmm"', "a list, in [ ]"),
        ('systems = ["hmm", "hmm"]', "system 'hmm' is listed 2 times"),
        ('criteria = ["overal"]', "Did you mean 'overall'?"),
        ('criteria = ["coherence"]', "at least one criterion must be ranked"),
        ('completion_url = "javascript:x"', "starts with https://"),
        ('planned_comparison = {a = "human", b = "crf"}', "'crf' is not a system of this study"),
        ('[[questions]]\nname = "q"\nlable = "Q"', "'questions.1.lable'. Did you mean 'label'?"),
        ('[[questions]]\nname = "q"\nlabel = "Q"\nseed = 1', "Move it above the first"),
        ("title = “Hello”", "straight quotes"),
        ("format = 2", "newer chordjury"),
        ('task = "rating"', "'rating' is not a task. Did you mean"),
        ('task = "rate"\npreference = "tie"', "preference is for the task 'pair'"),
        ("versions = 3", "a trial of 'pair' has 2"),
        ('task = "rank"\nversions = 1', "a trial of 'rank' has 2 to 8"),
        ('task = "rate"\nversions = 7', "7 versions need as many systems, not 6"),
        ('criteria = ["origin"]', "labels are for the task 'label'"),
        ('task = "rate"\ncriteria = ["origin"]', "labels are for the task 'label'"),
        ('task = "rate"\n' + own("ranked = true"), "nothing is ranked in it"),
        ('task = "rank"\n' + own("rated = true"), "nothing is rated in it"),
        ('task = "rank"\n' + own("scale = [1, 7]"), "has a scale, but is not rated"),
        ('task = "label"\n' + own('low = "Bad"'), "give it `labels` to choose from"),
        ('task = "label"\ncriteria = ["overall"]', "needs a criterion with `labels`"),
        ('task = "label"\nattention_check = true', "attention_check does not fit"),
        ('task = "label"\n' + own('labels = ["x"]'), "at least 2 labels"),
        (
            'task = "label"\n' + own('labels = ["x", "y"], right = {hmm = "z"}'),
            "'z' is not a label",
        ),
        ('task = "label"\n' + own('labels = ["x", "y"], right = {z = "x"}'), "'z' is not a system"),
        (own("scale = [5, 1]"), "the lowest and the highest rating"),
        (own("scale = [0, 101]"), "within [-100, 100]"),
        (own('scale = [-1, 1], points = ["No", "Yes"]'), "2 words in `points`"),
        (own('scale = [0, 100], points = ["No", "Yes"]'), "so it is a slider"),
        ('factors = ["mood"]', "factors are for `stimuli`"),
        ('stimuli = "x"\nfactors = ["song"]', "cannot be named 'song'"),
        ("bars = [0, 8]", "the first and the last"),
        ("seconds = [20, 0]", "the start and the end"),
        ("bars = [1, 8]\nseconds = [0, 20]", "not in both"),
        ('against = "bach"', "'bach' is not a system"),
        ('task = "label"\nagainst = "human"', "of one version, use `shares`"),
        ("shares = {human = 0.5}", "of several versions, use `against`"),
        ('task = "label"\nshares = {human = 0.7, hmm = 0.3}', "leaves no trial for"),
        ("melodies = 4\npractice = 1\noptional_trials = 1", "need at least 5 melodies"),
        ("trials = 100\npractice = 1", "over the limit of 100"),
        ("feedback = true", "needs right answers"),
        (QUESTION + 'screen_out = ["Maybe"]', "'Maybe' is not a choice"),
        ('human = "bach"', "'bach' is not a system of this study"),
        ('references = ["a", "b", "c"]', "at most 2 items"),
        ('references = ["hmm"]\nsystems = ["hmm", "crf"]', "'hmm' is both a reference"),
        (QUESTION + "scores = [1]", "2 options and 1 scores"),
        (QUESTION + 'scale = "skill"', "needs `scores`"),
    ],
)
def test_a_mistake_is_named_with_its_fix(line, message):
    with pytest.raises(InputError, match=r"^study\.toml") as error:
        parse_study_file(LEAST + line, "study.toml")
    assert message in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_the_same_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "study.toml"
    path.write_text(
        LEAST + 'title = "Écoute à deux"\nsoundfont = "a.sf2"', encoding, newline="\r\n"
    )
    file = StudyFile.at(path)
    protocol = file.located(file.protocol())
    assert (protocol.title, protocol.soundfont) == ("Écoute à deux", str(tmp_path / "a.sf2"))
