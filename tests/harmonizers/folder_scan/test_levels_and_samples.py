import shutil
from itertools import product

import pytest

from harmonizers.errors import InputError
from harmonizers.folder_scan.items import items_of, rows_of
from harmonizers.folder_scan.sources import factors_of, scan_files
from tests.own_files import recording, version

MELODIES = ["my_tune", "song_1", "song_2"]


def touch(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def scanned(stimuli, folder, systems=(), factors=None):
    factors = factors_of(stimuli) if factors is None else factors
    with scan_files(stimuli, folder, systems, factors) as grid:
        return grid


def read(grid):
    return {
        clip.files[0].name: (*cell, *clip.variant.levels, clip.variant.sample)
        for cell, clip in grid.all_clips()
    }


def items(grid):
    return {
        item.name: [clip.files[0].name for clip in item.clips.values()]
        for item in items_of(rows_of(grid, grid.systems))
    }


FORMS = [
    ("{melody}/{system}_{X}.mid", "{melody}/{system}.mid"),
    ("{system}/{X}/{melody}.mid", "{system}/{melody}.mid"),
    ("{system}/{melody}_{X}.mid", "{system}/{melody}.mid"),
    ("{system}/{melody}/{X}.mid", "{system}/{melody}.mid"),
    ("{melody}_{system}_{X}.mid", "{melody}_{system}.mid"),
    ("{melody}/{X}-{system}.mid", "{melody}/{system}.mid"),
    ("{melody}/{system} ({X}).mid", "{melody}/{system}.mid"),
    ("at {X}/{system}/{melody}.mid", "{system}/{melody}.mid"),
]


@pytest.mark.parametrize(("form", "shorter"), FORMS)
@pytest.mark.parametrize(
    ("name", "values"),
    [("mood", ["glad", "sad"]), ("mood", ["glad", "very_sad"]), ("sample", ["1", "2", "10"])],
)
def test_names_may_hold_the_separator_or_lack_a_part(tmp_path, form, shorter, name, values):
    expected = {}
    for melody, system, value in product(MELODIES, ["my_model", "base"], values):
        variant = (value,) if name == "sample" else (value, "")
        expected[form.format(melody=melody, system=system, X=value)] = (melody, system, *variant)
    for melody, system in product(MELODIES, ["ground_truth", "gpt_2", "melody"]):
        variant = ("",) if name == "sample" else ("", "")
        expected[shorter.format(melody=melody, system=system)] = (melody, system, *variant)
    touch(tmp_path, expected)
    grid = scanned(form.replace("X", name), tmp_path)
    assert read(grid) == expected
    assert any(note.endswith(": 'gpt_2', 'ground_truth', 'melody'.") for note in grid.notes)


@pytest.mark.parametrize(
    ("names", "known", "systems"),
    [
        (["ours_1", "ours_2", "gpt_2", "gpt_3"], [], ["gpt", "ours"]),
        (["ours_1", "ours_2", "gpt_2", "gpt_3"], ["gpt_2", "gpt_3"], ["gpt_2", "gpt_3", "ours"]),
        (["ours_1", "ours_2", "gpt_2"], ["gpt"], ["gpt", "ours"]),
        (["ours_1", "ours_2", "ours_big_1", "ours_big_2"], ["ours"], ["ours", "ours_big"]),
        (["ours_1", "ours_2", "base_1"], [], ["base", "ours"]),
    ],
)
def test_the_studys_systems_settle_a_doubt(tmp_path, names, known, systems):
    touch(tmp_path, [f"{melody}/{name}.mid" for melody in "ab" for name in names])
    assert scanned("{melody}/{system}_{sample}.mid", tmp_path, known).systems == systems


def test_one_name_may_hold_a_numbered_melody_a_system_a_level_and_a_sample(tmp_path):
    melodies = [f"my_song_{number}" for number in range(8)]
    clips = product(melodies, ["my_model", "base_line"], ["sad", "very_glad"], "012")
    expected = {f"{'_'.join(names)}.mid": names for names in clips}
    expected |= {f"{x}_ground_truth.mid": (x, "ground_truth", "", "") for x in melodies}
    touch(tmp_path, expected)
    assert read(scanned("{melody}_{system}_{mood}_{sample}.mid", tmp_path)) == expected


def test_samples_line_up_however_they_are_numbered_and_stand_equally_often(tmp_path):
    names = ["a_0", "a_1", "b_seed9", "b_seed10", "b_seed42", "human"]
    touch(tmp_path, [f"t/{name}.mid" for name in names])
    grid = scanned("{melody}/{system}_{sample}.mid", tmp_path)
    expected = zip(names[:2] * 3, names[2:5] * 2, ["human"] * 6, strict=True)
    assert items(grid) == {
        f"t, {number}": [f"t/{name}.mid" for name in row] for number, row in enumerate(expected, 1)
    }
    assert "  2  3  1  t" in grid.lines()


def test_a_file_without_a_level_does_not_stand_in_for_its_systems_missing_one(tmp_path):
    touch(tmp_path, [f"t/{name}.mid" for name in ("a_glad", "a_sad", "b_glad", "b")])
    grid = scanned("{melody}/{system}_{mood}.mid", tmp_path)
    assert items(grid)["t, sad"] == ["t/a_sad.mid"]
    assert "  x  .  t, sad" in grid.lines()
    assert "skipped, because they have no mood" in grid.notes[0]


def test_a_zip_takes_levels_in_any_spelling(tmp_path):
    touch(tmp_path / "out", ["a/x_Sad.mid", "a/y_sad.mid", "b/x_sad.MID", "b/x_glad.mid"])
    shutil.make_archive(tmp_path / "out", "zip", tmp_path / "out")
    for stimuli, folder in (("out.zip/", tmp_path), ("out/", tmp_path / "out.zip")):
        grid = scanned(stimuli + "{melody}/{system}_{Mood}.mid", folder)
        assert grid.levels == {"mood": ["glad", "sad"]}


def table(folder, *rows):
    touch(folder, [row.rpartition(",")[2] for row in rows[1:]])
    (folder / "t.csv").write_text("\n".join(rows))


def test_a_tables_empty_cell_serves_at_each_level_that_its_melody_has(tmp_path):
    table(
        tmp_path,
        "Melody,System,Target Mood,style,file",
        *("t,human,NA,,h.mid", "t,a,glad,jazz,1.mid", "t,a,sad,pop,2.mid", "t,b,,Jazz,3.mid"),
    )
    assert items(scanned("t.csv", tmp_path, factors=["target_mood", "style"])) == {
        "t, glad, jazz": ["1.mid", "3.mid", "h.mid"],
        "t, sad, pop": ["2.mid", "h.mid"],
    }


def test_an_item_never_takes_a_melodys_name(tmp_path):
    table(tmp_path, "melody,system,sample,file", "t,a,1,1.mid", '"t, 1",a,,2.mid')
    assert items(scanned("t.csv", tmp_path)) == {"t, 1 (2)": ["1.mid"], "t, 1": ["2.mid"]}


def test_a_column_that_is_no_factor_is_named_if_its_rows_sound_together(tmp_path):
    table(tmp_path, "melody,system,mood,by,file", "t,a,glad,me,1.mid", "t,a,sad,me,2.mid")
    [note] = scanned("t.csv", tmp_path).notes
    assert "the column 'mood' ('glad', 'sad') sound together" in note


@pytest.mark.parametrize(
    ("stimuli", "factors", "cause"),
    [
        ("{melody}/{system}_{mood}.mid", [], "{mood} is unknown.* name it in `factors`"),
        ("{melody}/{system}.mid", ["mood"], "lacks {mood}"),
        ("{melody}/{system}+{mood}.mid", ["mood"], "No file .* matches"),
        (".", ["mood"], "Nothing says which files have which level of 'mood'"),
        ("t.csv", ["mood"], "no column for the factor 'mood'. Did you mean 'moods'"),
    ],
)
def test_a_factor_needs_its_place(tmp_path, stimuli, factors, cause):
    table(tmp_path, "melody,system,moods,file", "t,a,sad,t/a_sad.mid")
    with pytest.raises(InputError, match=cause):
        scanned(stimuli, tmp_path, factors=factors)


def fill(folder, form, systems=("ours", "base"), numbers=(1, 2), human="", excerpts=False):
    for (tune, melody), system, number in product(enumerate(MELODIES), systems, numbers):
        own = tune + 3 * (excerpts and number == numbers[0])
        names = [form.format(m=melody, s=system, n=number), human.format(m=melody)]
        for name in filter(None, names):
            if name.endswith(".wav"):
                recording(folder / name, seconds=0.01)
            else:
                version(folder / name, own, number % 4)
    return scanned(".", folder)


@pytest.mark.parametrize(
    ("form", "human", "numbers"),
    [
        ("{m}_{s}_{n}.mid", "{m}_human.mid", (1, 2)),
        ("{m}/{s}-{n}.mid", "", (0, 1, 2)),
        ("{s}/{m}_{n}.mid", "human/{m}.mid", (1, 2)),
        ("{s}/{m}_sample{n}.mid", "human/{m}.mid", (1, 2)),
        ("{s}/{m}/{n}.mid", "", (1, 2)),
        ("seed{n}/{s}/{m}.mid", "human/{m}.mid", (3, 42)),
        ("out/{s}_seed_{n}/{m}.mid", "", (3, 42)),
        ("{m}/{s}_{n}.wav", "{m}/human.wav", (1, 2)),
    ],
)
def test_the_numbers_of_samples_are_recognised(tmp_path, form, human, numbers):
    grid = fill(tmp_path, form, numbers=numbers, human=human)
    assert grid.samples == {}
    assert grid.with_samples.layout == form.format(m="{melody}", s="{system}", n="{sample}")
    assert grid.with_samples.melodies == MELODIES
    assert grid.with_samples.samples == {name: [*map(str, numbers)] for name in ("base", "ours")}


@pytest.mark.parametrize(
    ("form", "keys"),
    [
        ("{s}/{m}_{n}.mid", {"excerpts": True}),
        ("{m}_sample{n}/{s}.mid", {"excerpts": True}),
        ("{s}/{m}_{n}.mid", {"systems": ["ours", "human"]}),
        ("{s}/{m}_{n}.wav", {}),
        ("{m}/{s}{n}.mid", {"systems": ["model"], "human": "{m}/human.mid"}),
        ("{m}/{s}_{n}.mid", {"systems": ["model"], "human": "{m}/human.mid"}),
        ("{m}/{s}_{n}.mid", {"numbers": (128, 256)}),
        ("{m}/{s}_epoch_{n}.mid", {}),
        ("{m}/{s}-0.{n}.mid", {}),
        ("{m}/{n}.mid", {}),
    ],
)
def test_other_numbers_are_not_taken_for_samples(tmp_path, form, keys):
    grid = fill(tmp_path, form, **keys)
    assert grid.with_samples is None
    assert not any("samples" in note for note in grid.notes)
