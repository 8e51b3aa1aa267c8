import json
import pickle
import shutil

import pytest

import optbound


@pytest.fixture
def bridge(instances):
    return optbound.load(instances / "bridge.toml")


def test_solve_without_a_time_limit_and_with_changes(bridge):
    solution = optbound.solve(bridge, time_limit=None, changes={"c": 1})
    lower, upper = solution.results[0].unreliability.lower, solution.results[0].unreliability.upper
    assert lower < 0.19**2 + 1e-15 and 0.19**2 - 1e-15 < upper < 1.000001 * lower
    assert isinstance(solution, optbound.Solution) and json.loads(
        json.dumps(solution.to_dict(), allow_nan=False)
    )
    assert len(repr(solution.results[0])) < 200 and len(repr(solution).splitlines()) <= 20
    assert pickle.loads(pickle.dumps(solution)).to_dict() == solution.to_dict()


def test_verify_takes_a_solution_a_dictionary_or_a_file(bridge, tmp_path):
    solution = optbound.solve(bridge, changes={"a": 0.5})
    solution.save(tmp_path / "r.json")
    assert all(optbound.verify(form, bridge) for form in (solution, solution.to_dict(), tmp_path / "r.json"))
    edited = solution.to_dict()
    edited["results"][0]["unreliability"]["upper"] /= 2
    verification = optbound.verify(edited, bridge)
    assert not verification and not verification.accepted and "REJECTED" in repr(verification)
    assert "rejected" in set(verification.to_pandas().verdict)


ANSWERS = {
    "solve": lambda model: optbound.solve(model),
    "importance": lambda model: optbound.importance(model),
    "cuts": lambda model: optbound.cuts(model, limit=3),
    "compare": lambda model: optbound.compare(model, backends=["greedy", "blossom"], methods="pairing"),
}


@pytest.mark.parametrize("function", ANSWERS)
def test_an_answer_turns_into_a_table_a_plot_and_a_report(bridge, tmp_path, function):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("matplotlib")
    answer = ANSWERS[function](bridge)
    table = answer.to_pandas()
    for suffix, read in ((".csv", pandas.read_csv), (".xlsx", pandas.read_excel)):
        answer.save(tmp_path / f"t{suffix}")
        saved = read(tmp_path / f"t{suffix}")
        assert list(saved.columns) == list(table.columns) and len(saved) == len(table) > 0
    assert answer.plot().axes
    answer.report(tmp_path / "r.html", time_limit=60)
    assert "<svg" in (tmp_path / "r.html").read_text("utf-8") and "<table" in answer._repr_html_()
    assert answer.warnings == [] and answer.to_dict()["model"]["read"]["counts"]["cuts"] == 4


def test_misuse_is_named(bridge, instances, tmp_path):
    with pytest.raises(TypeError, match="did you mean 'targets'"):
        optbound.cuts(bridge, target="top")
    with pytest.raises(TypeError, match=r"optbound\.load"):
        optbound.solve("bridge.toml")
    with pytest.raises(optbound.ModelError, match="input"):
        copy = shutil.copy(instances / "bridge.toml", tmp_path)
        optbound.solve(optbound.load(copy)).save(copy)
