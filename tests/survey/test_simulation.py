import pytest
from django.core.management import CommandError, call_command

from survey.export.response_table import response_rows
from survey.models import Judgement
from tests.studies import make_study
from tests.visitors import Visitor


def test_a_run_is_repeatable_and_never_touches_real_participants(study):
    Visitor().reach("thanks")
    real, runs = list(response_rows(study)), []
    for seed in (1, 2, 1):
        call_command("simulate_study", "pilot", participants=5, seed=seed, dropout=30)
        runs.append([row[:9] for row in response_rows(study, simulated=True)])
        assert study.participants.exclude(completed_at=None).count() == 5 + 1
    assert runs[0] == runs[2] != runs[1]
    assert all(row[0].startswith("sim-") for row in runs[0])
    assert list(response_rows(study)) == real


def test_the_system_planted_first_mostly_wins(study):
    order = "genetic,template,hmm,bilstm,mtharmonizer,human"
    call_command("simulate_study", "pilot", participants=30, order=order)
    planted = Judgement.objects.filter(presentation__stimulus__system="genetic")
    assert planted.filter(rank=1).count() > 2 * planted.filter(rank=2).count()


def test_an_order_may_name_systems_with_spaces_and_commas(db, capsys):
    make_study(systems=["ours", "ours (1,2)", "ours (pop)"])
    call_command("simulate_study", "pilot", participants=1, order="ours (pop), ours,ours (1,2)")
    assert "ours (pop) > ours > ours (1,2)." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["pilto"], "Did you mean 'pilot'"), (["pilot", "--order=hmm"], "each system once")],
)
def test_mistakes_are_named(study, arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("simulate_study", *arguments)
