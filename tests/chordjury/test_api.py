"""The Python functions, as a researcher's script uses them."""

import json
import re
import shutil
import sys

import pandas as pd
import pytest
from django.core.management import call_command

import chordjury
from tests.servers import ROOT, command_output

SCRIPT = """
import sys
import chordjury

assert chordjury.score([(0, 1, 64)], [(0, 1, "C")], reference=[(0, 1, "C7")])["root"] == 1
assert not {"django", "torch", "scipy", "pandas"} & set(sys.modules)
import mir_eval
assert mir_eval.chord.encode("C")[0] == 0 and mir_eval.beat
assert len(chordjury.score_many([([], [])])) == 1
assert chordjury.evaluate("outputs").systems.index[0] == "human"
assert chordjury.analyse("answers.csv")["systems"] == ["human", "ours"]
"""


def answers():
    ratings = {"human": [4, 5, 4, None, 3, 5], "ours": [2, 3, 3, 1, 2, 2]}
    rows = [(who, system, x) for system in ratings for who, x in enumerate(ratings[system])]
    return pd.DataFrame(rows, columns=["Listener", "system", "rating"])


def run_script(folder, name, script):
    (folder / name).write_text(script, "utf-8")
    before = set(folder.rglob("*"))
    unset = {"DJANGO_SETTINGS_MODULE": "", "CHORDJURY_HOME": "", "PYTHONSAFEPATH": ""}
    command_output([sys.executable, "-B", name], PYTHONPATH=str(ROOT), **unset)
    assert set(folder.rglob("*")) == before


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures/outputs", tmp_path / "work/outputs")
    for file in tmp_path.glob("work/outputs/*/triads.abc"):
        file.rename(file.with_stem("human"))
    table = answers().rename(columns={"Listener": "participant"})
    table.to_csv(tmp_path / "work/answers.csv", index=False)
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


def test_a_script_needs_no_settings_writes_nothing_and_may_be_called_analysis(folder):
    run_script(folder, "analysis.py", SCRIPT)


def test_the_researchers_own_modules_of_our_names_stay_theirs(folder):
    for name in "analysis", "survey", "harmonizers":
        (folder / f"{name}.py").write_text("MINE = True")
    after = "import analysis, survey, harmonizers\nassert analysis.MINE and survey.MINE"
    run_script(folder, "script.py", f"import analysis\n{SCRIPT}\n{after}")


def test_the_manuals_python_runs(folder):
    pages = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/python.md"))
    examples = [code for page in pages for code in re.findall(r"```python\n(.*?)```", page, re.S)]
    assert len(examples) > 3
    run_script(folder, "script.py", "\n".join(examples))


def test_a_data_frame_gives_what_the_command_gives_for_its_file(db, tmp_path, capsys):
    answers().to_csv(file := tmp_path / "answers.csv", index=False)
    options = ["--column", "participant=Listener", "--scale", "1,7", "--json", "--no-report"]
    call_command("run_study_analysis", "--responses", file, "--out", tmp_path, *options)
    expected = json.loads(capsys.readouterr().out)
    assert expected["rating_means"]["overall"]["human"]["mean"] == 4.2
    for table in answers(), answers().set_index("Listener"), answers().convert_dtypes(), file:
        found = chordjury.analyse(table, columns={"participant": "Listener"}, scale=(1, 7))
        assert found == expected


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (answers().replace(5, 9), {}, "The table, row 3: rating is '9'"),
        (answers(), {"human": "gt"}, "no answers on 'gt'"),
        (answers(), {"scale": (5,)}, r"scale is \(5,\)"),
        (answers(), {"winner": "AB"}, "winner is 'AB'"),
        ([1, 2], {}, "Give a DataFrame or a file"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, options, message):
    with pytest.raises(ValueError, match=message):
        chordjury.analyse(table, columns={"participant": "Listener"}, **options)
