"""`evaluate_files` and `chordjury.evaluate`. Chords here are model-labelled."""

import json
import re
import shutil
from random import Random

import mido
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from statsmodels.stats.multitest import multipletests

import chordjury
from harmonizers.music.recognition import ACCURACY
from tests.own_files import recording, save, track
from tests.servers import ROOT

TRIADS = {"C": (48, 52, 55), "F": (41, 45, 48), "G": (43, 47, 50), "Dm": (50, 53, 57)}
TRIADS |= {"Bb": (46, 50, 53), "A": (45, 49, 52)}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def evaluate(capsys, out):
    def evaluate(*options, source=out):
        capsys.readouterr()
        call_command("evaluate_files", source, "--json", *options)
        return json.loads(capsys.readouterr().out)

    return evaluate


def abc(path, music, header="M:4/4\nL:1/4\nK:C"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"X:1\nT:t\n{header}\n{music}\n", "utf-8")


def song(seed, start=0, semitones=0):
    """A pickup and twelve bars of chord tones, their block chords, and those chords' names."""
    draw = Random(seed)
    names = [*draw.sample(list(TRIADS), 6), *draw.sample(list(TRIADS), 6)]
    tune, chords = [(3, 1, 79)], []
    for bar, name in enumerate(names, start=1):
        tune += [(4 * bar + beat, 1, draw.choice(TRIADS[name]) + 24) for beat in range(4)]
        chords += [(4 * bar, 4, pitch) for pitch in TRIADS[name]]
    moved = (
        [(at + start, span, pitch + semitones) for at, span, pitch in notes if at + start >= 0]
        for notes in (tune, chords)
    )
    return *map(track, moved), names


def labels(found, system, melody=None):
    rows = [x for x in found["melodies"] if x["system"] == system and melody in (None, x["melody"])]
    return [label for _, _, label in rows[0]["chords"]]


def warned(found, *words):
    return [each for each in found["warnings"] if all(word in each for word in words)]


def test_files_and_python_give_the_same_values_and_a_pooled_metric_is_pooled(out, evaluate):
    abc(out / "a/human.abc", '"Cmaj7"E"A7"G3|"Dm7"F2"G7/B"D2|]')
    abc(out / "a/ours.abc", '"Am"EG3|"F"F2D2|]')
    waltz = "M:3/4\nL:1/4\nK:Em"
    abc(out / "b/human.abc", 'B|"Em"e2f|"B7/D#"^d3|"Em"e3|]', waltz)
    abc(out / "b/ours.abc", 'B|"Em"e2"Am6"f|^d3|e3|]', waltz)
    found = evaluate()
    assert found["human"] == "human" and list(found["systems"]) == ["human", "ours"]
    assert found["sources"]["ours"] == {"chord symbols": 2}
    assert not warned(found, "estimates")
    human, ours = (row for row in found["melodies"] if row["melody"] == "b")
    assert human["chords"] == [[3, 3, "E:min"], [6, 3, "B:7/3"], [9, 3, "E:min"]]
    notes = [(2, 1, 71), (3, 2, 76), (5, 1, 78), (6, 3, 75), (9, 3, 76)]
    direct = chordjury.score(notes, ours["chords"], "3/4", "Em", human["chords"])
    assert {key: ours[key] for key in direct} == pytest.approx(direct)
    # Lengths 4 and 4 in one melody, 2 and 7 in the other.
    assert found["systems"]["ours"]["hrhe"] == pytest.approx(0.6931 / 2, abs=1e-4)
    assert found["systems"]["ours"]["chord_length_entropy"] == pytest.approx(1.0397, abs=1e-4)

    frames = chordjury.evaluate(out, human="human")
    assert frames.systems.loc["ours", "root"] == found["systems"]["ours"]["root"]
    assert len(frames.melodies) == 4 and len(frames.differences) == len(found["differences"])


def test_a_change_of_meter_moves_the_bar_lines_and_the_beats(out, evaluate):
    music = '"C"c4|[M:3/8]"G"B/"F"A|[M:2/4]"C"{}|]'
    abc(out / "tune/human.abc", music.format("Gc"))
    abc(out / "tune/ours.abc", music.format('G"F"c'))
    ours = evaluate(source=out / "{melody}/{system}.abc")["systems"]["ours"]
    assert (ours["cbs"], ours["ld"]) == pytest.approx((2 / 5, 1 / 9))


def test_a_file_in_another_key_or_without_its_pickup_is_aligned_by_its_melody(out, evaluate):
    for seed in range(3):
        for system, change in ("human", {}), ("early", {"start": -4}), ("high", {"semitones": 2}):
            save(out / f"tune{seed}/{system}.mid", *song(seed, **change)[:2])
        save(out / f"tune{seed}/other.mid", *song(seed + 10)[:2])
    found = evaluate()
    assert found["sources"]["human"] == {"a chord track": 3}
    for system in "early", "high":
        row = found["systems"][system]
        assert (row["tetrads_inv"], row["cbs"]) == (1, 0)
        assert row["out_of_key"] == found["systems"]["human"]["out_of_key"]
    assert warned(found, "'early'", "1 bar earlier", "'tune0', 'tune1', 'tune2'")
    assert warned(found, "'high'", "another key") and warned(found, "'other'", "another melody")
    assert found["systems"]["other"]["root"] is None and found["systems"]["other"]["cc"]
    assert labels(found, "high") != labels(found, "human")
    assert warned(found, "estimates", ACCURACY)


def test_chords_alone_are_scored_against_the_melodys_file_and_a_shift_is_named(out, evaluate):
    for seed in range(3):
        tune, chords, _ = song(seed)
        save(out / f"song{seed}/tune.mid", tune)
        save(out / f"song{seed}/human.mid", tune, chords)
        save(out / f"song{seed}/bare.mid", chords)
        save(out / f"song{seed}/off.mid", song(seed, start=[-4, 0, 1][seed])[1])
    found = evaluate("--melody", "tune")
    assert list(found["systems"]) == ["human", "bare", "off"]
    assert found["systems"]["bare"] == found["systems"]["human"]
    assert warned(found, "'bare' lacks the melody")
    early, late = warned(found, "clearly better")
    assert "'off'" in early and "1 bar later" in early and early.endswith(": 'song0'.")
    assert "1 beat earlier" in late and late.endswith(": 'song2'.")


@pytest.mark.parametrize(("symbol", "expected"), [("C", ["A:min"]), ("Fmaj7", ["F:maj7"])])
def test_notes_are_scored_where_files_share_their_symbols(out, evaluate, symbol, expected):
    for number, pitch in enumerate("ec"):
        music = 'V:1\n"{}"' + pitch + "4|]\nV:2\n[{}]4|]"
        abc(out / f"tune{number}/human.abc", music.format("C", "C,E,G,"))
        abc(out / f"tune{number}/ours.abc", music.format(symbol, "A,,C,E,"))
    found = evaluate()
    assert labels(found, "ours") == expected
    assert bool(warned(found, "their notes are scored")) == (symbol == "C")
    assert bool(warned(found, "the symbols are scored")) == (symbol != "C")


def test_a_track_that_is_named_for_the_chords_is_read_with_the_bass_alone(out, evaluate):
    tune = track([(0, 4, 76), (4, 4, 72)], name="Melody")
    chords = track([(0, 8, pitch) for pitch in (60, 64, 67)], name="Chords")
    bass = track([(0, 8, 40)], name="Bass")
    strings = track([(0, 8, 69), (0, 8, 71)], name="Strings")
    save(out / "tune/named.mid", tune, chords, bass, strings)
    save(out / "tune/band.mid", tune, track([(0, 8, x) for x in (60, 64, 67)]), bass, strings)
    found = evaluate(source=out / "{melody}/{system}.mid")
    assert labels(found, "named") == ["C:maj/3"] != labels(found, "band")
    assert found["sources"] == {
        "band": {"an arrangement's notes": 1},
        "named": {"a chord track": 1},
    }
    assert "root" not in found["systems"]["band"]


def test_what_cannot_be_scored_is_named_and_its_system_marked(out, evaluate, capsys):
    for seed in range(5):
        tune, chords, _ = song(seed)
        save(out / f"tune{seed}/human.mid", tune, chords)
        save(out / f"tune{seed}/input.mid", tune)
        save(out / f"tune{seed}/ours.mid", tune, *([song(seed + 1)[1]] if seed else []))
    (out / "tune1/ours.mid").write_bytes(b"MThd")
    (out / "tune2/ours.mid").unlink()
    recording(out / "tune2/ours.wav")
    found = evaluate()
    assert {system: row["n"] for system, row in found["systems"].items()} == {"human": 5, "ours": 3}
    assert warned(found, "tune1/ours.mid") and warned(found, "tune2/ours.wav", "recording")
    assert warned(found, "'input' has no chords") and warned(found, "'ours'", "N.C.", "tune0")
    counts = {each["metric"]: each["n"] for each in found["differences"]}
    assert (counts["che"], counts["pcs"]) == (3, 2) and "root" not in counts
    call_command("evaluate_files", out)
    assert "ours \N{DAGGER}" in (printed := capsys.readouterr().out)
    assert "human \N{DAGGER}" not in printed

    with pytest.raises(
        CommandError, match=r"--human: no file belongs to the system 'humen'.*'human'"
    ):
        evaluate("--human", "humen")
    with pytest.raises(CommandError, match=r"nothing is scored:\n.*ours\.wav"):
        evaluate(source=out / "{melody}/{system}.wav")


def test_a_table_names_songs_and_holms_correction_is_that_of_statsmodels(out, evaluate):
    rows = ["melody,system,file,song"]
    for seed in range(8):
        for number, system in enumerate(["human", "a", "b"]):
            save(out / f"{seed}{system}.mid", song(seed)[0], song(seed + 20 * number)[1])
            rows.append(f"m{seed},{system},{seed}{system}.mid,s{seed // 4}")
    (out / "stimuli.csv").write_text("\n".join(rows))
    packed = shutil.make_archive(out.with_name("packed"), "zip", out)
    found = evaluate(source=packed)
    assert found == evaluate(source=out / "stimuli.csv")
    table = pd.DataFrame(found["differences"]).dropna(subset="p")
    assert list(table["p_verdict"]) == pytest.approx(multipletests(table["p"], method="holm")[1])
    pcs = table[table["metric"] == "pcs"]
    assert list(pcs["p_holm"]) == pytest.approx(multipletests(pcs["p"], method="holm")[1])
    by_song = pd.DataFrame(found["melodies"]).pivot_table("pcs", "song", "system")
    lead = by_song["human"] - by_song["a"]
    assert pcs["estimate"].iloc[0] == pytest.approx(lead.mean())
    assert pcs["high"].iloc[0] == pytest.approx(lead.mean() + 12.7062 * lead.sem(), rel=1e-4)


def test_out_writes_tables_a_figure_and_a_page_in_which_names_stay_text(out, evaluate, tmp_path):
    name = "=1+1 & <b>_$x$"
    rows = ["melody,system,file"]
    for seed in range(3):
        save(out / f"{seed}.mid", *song(seed)[:2])
        rows += [f"<i>{seed},{system},{seed}.mid" for system in (name, "human")]
    (out / "stimuli.csv").write_text("\n".join(rows))
    found = evaluate("--out", folder := tmp_path / "paper")
    assert json.loads((folder / "evaluation.json").read_bytes()) == found
    systems = pd.read_csv(folder / "systems.csv")
    assert list(systems["system"]) == ["human", f"'{name}"]
    assert systems["pcs_low"][0] < found["systems"]["human"]["pcs"] < systems["pcs_high"][0]
    assert json.loads(pd.read_csv(folder / "melodies.csv")["chords"][0])[0][0] == 4
    assert set(pd.read_csv(folder / "differences.csv")["p"]) == {1}
    latex = (folder / "table.tex").read_text("utf-8")
    assert latex.isascii() and r"=1+1 \& \textless{}b\textgreater{}\_\$x\$ & 3 &" in latex
    assert r"CHE $\approx$" in latex and r"LD $\downarrow$" in latex and r"Root $\uparrow$" in latex
    assert (folder / "spread.pdf").read_bytes().startswith(b"%PDF")
    page = (folder / "evaluation.html").read_text("utf-8")
    assert "<b>" not in page and "<i>" not in page and page.count("<svg") == 6
    assert f">{song(0)[2][0]}</text>" in page


def test_the_manual_states_the_accuracy_that_the_warning_quotes():
    manual = (ROOT / "docs/evaluating.md").read_text("utf-8")
    figures = [word for word in ACCURACY.replace(",", " ").split() if word.endswith("%")]
    assert figures and [figure for figure in figures if figure not in manual] == []


def test_accomontage2_names_the_three_files_that_lack_their_pickup(evaluate, reference_data):
    found = evaluate("--human", "complete", source=reference_data / "outputs/accomontage2")
    (warning,) = warned(found, "'lstm' has the melody")
    assert warning.endswith(": 'reelsd-g9', 'reelsr-t42', 'reelsr-t51'.")
    assert not warned(found, "clearly better")
    assert found["systems"]["chord"]["root"] == 1


def test_deepchoirs_six_settings_differ(evaluate, reference_data):
    found = evaluate("--melody", "inputs", source=reference_data / "outputs/deepchoir")
    assert warned(found, "their notes are scored")
    assert [row["n"] for row in found["systems"].values()] == [38] * 6
    assert len({row["che"] for row in found["systems"].values()}) == 6


def lead_sheet(seed, repeats=1, bars=8):
    draw = Random(seed)
    music = [f'"{draw.choice("CFG")}"{"".join(draw.choices("cdefga", k=4))}' for _ in range(8)]
    return "|".join(music[:bars] * repeats) + "|]"


def test_a_longer_or_shorter_version_is_named_and_a_repeat_costs_nothing(out, evaluate):
    for system, change in ("human", {}), ("twice", {"repeats": 2}), ("cut", {"bars": 6}):
        abc(out / f"{system}.abc", lead_sheet(0, **change))
    found = evaluate()
    assert {system: row["root"] for system, row in found["systems"].items()} == {
        "human": 1,
        "cut": 0.75,
        "twice": 1,
    }
    assert warned(found, "'twice' goes on") and warned(found, "'cut' ends before")


def test_a_file_at_another_speed_is_read_on_the_melodys_bars(out, evaluate):
    tune, chords, _ = song(0)
    save(out / "tune/human.mid", tune, chords)
    slower = ([each.copy(time=each.time * 6 // 5) for each in own] for own in (tune, chords))
    save(out / "tune/slow.mid", *map(mido.MidiTrack, slower))
    found = evaluate()
    assert found["systems"]["slow"] == found["systems"]["human"]
    assert warned(found, "'slow'", "another speed")


def test_block_chords_alone_borrow_the_human_melody_or_are_named(out, evaluate):
    for seed in range(2):
        tune, chords, _ = song(seed)
        save(out / f"human/{seed}.mid", tune, chords)
        save(out / f"bare/{seed}.mid", chords)
        save(out / f"flat/{seed}.mid", song(seed, semitones=-1)[1])
    found = evaluate()
    assert found["systems"]["bare"] == found["systems"]["human"]
    assert warned(found, "'flat'", "transposed by +1")
    alone = evaluate(source=out / "bare")
    assert warned(alone, "top notes are taken as the melody") and alone["human"] is None


def test_the_melody_is_the_track_that_holds_it_and_one_tune_is_one_song(out, evaluate):
    tune, chords, _ = song(0)
    ripple = track([(at / 2, 0.5, 96 + at % 3) for at in range(8, 104)], name="Lead")
    for name in "first", "second", "third":
        save(out / f"{name}/melody.mid", tune)
        save(out / f"{name}/band.mid", ripple, tune, chords)
    found = evaluate()
    assert not warned(found, "lacks the melody") and warned(found, "not count as separate songs")
    assert {row["song"] for row in found["melodies"]} == {"first"}
    assert found["intervals"]["band"]["pcs"] == {"n": 3, "low": None, "high": None}


def test_the_differences_that_pass_are_printed(out, capsys):
    for seed in range(8):
        save(out / f"{seed}/human.mid", *song(seed)[:2])
        save(out / f"{seed}/ours.mid", song(seed)[0], song(seed + 20)[1])
    call_command("evaluate_files", out)
    differences = capsys.readouterr().out.partition("Differences between systems")[2]
    assert re.search(r"PCS +human +ours +8 ", differences) and "CBS" not in differences


def test_notes_are_read_where_most_clips_are_recordings(out, evaluate):
    for seed in range(2):
        save(out / f"tune{seed}/ours.mid", *song(seed)[:2])
        for system in "ours", "theirs":
            recording(out / f"tune{seed}/{system}.wav")
    assert {system: row["n"] for system, row in evaluate()["systems"].items()} == {"ours": 2}


def test_block_chords_that_double_a_slow_melody_keep_all_their_notes(out, evaluate):
    roots = [(4 * bar, 4, pitches[0] + 24) for bar, pitches in enumerate(TRIADS.values())]
    blocks = [(4 * bar, 4, x) for bar, pitches in enumerate(TRIADS.values()) for x in pitches]
    save(out / "tune/melody.mid", track(roots))
    save(out / "tune/ours.mid", track(blocks))
    found = evaluate("--melody", "melody")
    assert labels(found, "ours") == ["C:maj", "F:maj", "G:maj", "D:min", "Bb:maj", "A:maj"]
    assert warned(found, "'ours' lacks the melody")
