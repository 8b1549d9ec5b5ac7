import os

import pytest

from mop3jax.errors import InputError
from mop3jax.files.outputs import check_outputs


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plant.csv", "old.json"):
        (tmp_path / name).write_text("kept")
    os.mkdir("sub")
    os.mkfifo("pipe")
    os.link("plant.csv", "hard.csv")
    for target, link in (("plant.csv", "soft.csv"), ("new.json", "ahead"), ("loop", "loop")):
        os.symlink(target, link)


def test_good_paths_pass_and_nothing_is_touched(tmp_path):
    before = sorted(tmp_path.rglob("*"))
    check_outputs(["new.json", None, "old.json", "sub/a.html"], ["plant.csv", "paint_06_02", None])
    assert sorted(tmp_path.rglob("*")) == before
    assert (tmp_path / "old.json").read_text() == "kept"


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        (["sub/../plant.csv"], "overwrite the input plant.csv"),
        (["soft.csv"], "overwrite the input"),
        (["hard.csv"], "overwrite the input"),
        (["new.json", "./new.json"], "same file as the output new.json"),
        (["new.json", "ahead"], "same file as the output"),
        (["sub"], "is a folder"),
        (["new/"], "is a folder"),
        (["missing/r.json"], "there is no folder"),
        (["old.json/r.json"], "there is no folder"),
        (["pipe"], "not an ordinary file"),
        (["loop"], "symbolic links"),
        (["x" * 300], "too long"),
        ([""], "name is empty"),
    ],
)
def test_refusals(outputs, cause):
    with pytest.raises(InputError, match=cause):
        check_outputs(outputs, ["plant.csv"])


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_read_only_places_are_both_reported():
    os.chmod("sub", 0o500)
    os.chmod("old.json", 0o400)
    with pytest.raises(InputError, match=r"(?s)no file can be made.*read-only"):
        check_outputs(["sub/r.json", "old.json"], [])
