"""Each kind of design that this field has published, from a folder to its answers."""

from survey.models import Judgement
from survey.stimuli.create import create_from_file
from survey.studyfile.reader import StudyFile
from tests.own_files import version
from tests.studies import simulate

THREE = 'systems = ["human", "a", "b"]\n'
FOUR = 'systems = ["human", "a", "b", "c"]\n'
TWO = 'systems = ["human", "a"]\n'
IDIOM = '{name = "idiom", label = "Idiom", labels = ["Chorale", "Jazz"], right = {a = "Jazz"}}'
EXPERTISE = '[[questions]]\nname = "level"\nlabel = "Level"\noptions = ["Lay", "Expert"]'
# With the clips that a trial judges.
DESIGNS = {
    "all rated": (THREE + 'task = "rate"', 3),
    "rated after the melody": (THREE + 'task = "rate"\nreferences = ["melody"]', 3),
    "two references": (FOUR + 'task = "rate"\nreferences = ["style", "melody"]', 4),
    "a tie, with the score": (TWO + 'preference = "tie"\nshow_score = true', 2),
    "graded pairs": (FOUR + 'preference = "graded"', 2),
    "person or computer, with the score": (TWO + 'task = "label"\nshow_score = true', 1),
    "by expertise": (TWO + 'task = "label"\n' + EXPERTISE, 1),
    "which is human": (TWO + 'criteria = [{name = "h", label = "Which?", rated = false}]', 2),
    "named and rated": (THREE + f'task = "label"\ncriteria = [{IDIOM}, "overall"]', 1),
    "melodies differ": ('systems = ["human", "a", "b", "c", "varied"]\ntask = "rate"', 5),
    "each rated by itself": (THREE + 'task = "rate"\nversions = 1', 1),
}


def test_every_design_builds_and_takes_answers(db, tmp_path):
    for chord, system in enumerate(["human", "a", "b", "c"]):
        version(tmp_path / f"tune/{system}.mid", 0, chord)
    for system, tune, chord in (("melody", 0, None), ("style", 1, 0), ("varied", 2, 1)):
        version(tmp_path / f"tune/{system}.mid", tune, chord)
    for number, (design, (keys, versions)) in enumerate(DESIGNS.items()):
        text = f'slug = "s{number}"\nstimuli = "{{melody}}/{{system}}.mid"\n{keys}'
        study = create_from_file(StudyFile(text, design, tmp_path), open_now=True)
        simulate(study, 1)
        judgements = Judgement.objects.filter(presentation__trial__participant__study=study)
        assert judgements.values("presentation").distinct().count() == versions, design
