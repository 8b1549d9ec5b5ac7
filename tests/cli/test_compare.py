import csv
import json
import shutil
from pathlib import Path

import pytest

from mop3jax.cli.main import main

STORED = Path(__file__).parents[1] / "stored/sweep"


def test_the_stored_sweep_opens(tmp_path, capsys):
    assert main(["compare", str(STORED), "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "unfinished" not in printed
    assert (tmp_path / "comparison.md").read_text().startswith(printed)
    with (tmp_path / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    pieces = [json.loads(path.read_text()) for path in sorted(STORED.glob("pieces/*"))]
    expected = [
        (piece["method"], run["final_front_at"] if run["stopped"] == "target" else float("inf"))
        for piece in pieces
        for run in piece["runs"]
    ]
    assert len(expected) == 12
    assert [(row["method"], float(row["evaluations_to_reference"])) for row in rows] == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "needs a newer"),
        ('"problems"', '"other"', "damaged"),
        ('"max"', '"most"', "damaged"),
        ('"key": "', '"key": "../', "damaged"),
        ("Stored", "\\u001b[2J", "damaged"),
        ("}]}]}", "", "damaged"),
    ],
)
def test_a_bad_folder_gets_one_message(tmp_path, capsys, old, new, cause):
    folder = shutil.copytree(STORED, tmp_path / "sweep")
    manifest = folder / "sweep.json"
    manifest.write_text(manifest.read_text().replace(old, new))
    assert main(["compare", str(folder)]) == 2
    assert cause in capsys.readouterr().err
    assert not (folder / "comparison").exists()


def test_a_folder_without_a_sweep(tmp_path, capsys):
    assert main(["compare", str(tmp_path)]) == 2
    assert "no sweep.json" in capsys.readouterr().err
