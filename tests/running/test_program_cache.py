import pytest

from mop3jax import solve
from mop3jax.running import program_cache, programs
from tests.support import PLANT, rugged, stories, table_problem


@pytest.fixture
def fresh_start(monkeypatch, tmp_path):
    """Searches as a new command would, and gives the runs and how often it compiled."""
    builds, built, compile_ = [], {}, programs._compile

    def build(kind, engine, device, shared, own):
        builds.append(key := type(shared[0]))
        if key not in built:  # really compiling once is enough
            built[key] = compile_(kind, engine, device, shared, own)
        return built[key]

    monkeypatch.setattr(programs, "_compile", build)
    monkeypatch.setattr(program_cache, "_folder", None)

    def search(folder, problem=PLANT):
        monkeypatch.setenv("MOP3JAX_CACHE", str(folder))
        monkeypatch.setattr(programs, "_compiled", {})
        program_cache.enable()
        builds.clear()
        return stories(solve(problem, method="nsga2", evaluations=500)), len(builds)

    return search


def test_no_state_of_the_cache_is_an_error_or_changes_the_run(fresh_start, tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    runs, compiled = fresh_start(folder)
    assert compiled == 1 and fresh_start(folder) == (runs, 0)

    (file,) = folder.iterdir()
    good = file.read_bytes()
    for damaged in (b"", good[: len(good) // 2], good[:99] + bytes([good[99] ^ 1]) + good[100:]):
        file.write_bytes(damaged)
        assert [fresh_start(folder), fresh_start(folder)] == [(runs, 1), (runs, 0)]

    for unusable in (file / "below a file", ""):
        assert [fresh_start(unusable), fresh_start(unusable)] == [(runs, 1), (runs, 1)]

    with monkeypatch.context() as patch:
        patch.setattr(program_cache.os, "geteuid", lambda: file.stat().st_uid + 1)
        assert fresh_start(folder) == (runs, 1)
    monkeypatch.setattr(program_cache, "_environment", lambda: "other sources")
    assert fresh_start(folder) == (runs, 1)


def test_a_users_function_is_never_stored(fresh_start, tmp_path):
    assert fresh_start(tmp_path, table_problem(rugged()))[1] == 1
    assert not list(tmp_path.iterdir())
