import csv
import io
import json
import math
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pulp
import pytest
from ortools.linear_solver.python import model_builder

import optbound
from optbound.analyses import compare, compare_entries
from optbound.analyses.compare_ranking import Tournament
from optbound.bounds.registry import methods_for
from optbound.engine.options import Options
from optbound.runtime.budget import OutOfTime
from optbound.solvers import backends, blossom
from optbound.solvers.problems import Outcome
from tests.bounds.unions.helpers import any_down, cut_model, event_model
from tests.oracle import result_holds

CUTS, Q = [[1, 2], [2, 3], [3, 4], [4, 5]], [0.2, 0.3, 0.3, 0.25, 0.2]


def entries(methods=(), backends=(), repeat=1):
    options = Options(time_limit=600, methods=tuple(methods))
    solution = compare.compare(cut_model(CUTS, Q), options, backends, repeat).to_dict()
    return solution["results"][0]["methods"], solution["warnings"]


def test_one_entry_for_each_method_and_backend():
    rows, warnings = entries()
    assert [row["backend"] for row in rows if row["name"] == "pairing"] == list(backends.MATCHING)
    assert {"pairing", "hunter", "second-order", "blocks", "lp", "modular"} <= {row["name"] for row in rows}
    assert all(result_holds(row, any_down(CUTS, Q)) and not row["disagrees"] for row in rows)
    assert not warnings


def test_backends_that_claim_different_optima_are_flagged(monkeypatch):
    def first_edge_only(problem, seconds):
        return Outcome(np.eye(len(problem.weights))[0], optimal=True)

    monkeypatch.setattr(blossom, "solve", first_edge_only)
    monkeypatch.setattr(backends.greedy, "match", lambda problem: np.zeros(0, np.int64))
    rows, warnings = entries(methods=["pairing"], backends=["blossom", "networkx", "greedy"])
    assert [row["disagrees"] for row in rows] == [True, True, False]
    assert "disagree on pairing" in warnings[0]


def test_a_failing_backend_costs_only_its_own_row(monkeypatch):
    monkeypatch.setattr(blossom, "solve", lambda problem, seconds: 1 / 0)
    rows, warnings = entries(methods=["pairing"], backends=["blossom", "networkx"])
    assert [(row["optimal"], row["solver_status"]) for row in rows] == [(False, "failed"), (True, "optimal")]
    assert warnings == ["backend blossom failed: ZeroDivisionError: division by zero"]


def test_repeats_and_methods_without_the_backend():
    rows, _ = entries(methods=["pairing", "lp"], backends=["blossom"], repeat=3)
    assert [(row["status"], row.get("runs")) for row in rows] == [("ran", 3), ("skipped", None)]


def test_a_lucky_repeat_leaves_no_end_without_its_row(monkeypatch):
    calls, solve = [], compare_entries.solve

    def unlucky_at_first(problem, budget, backend):
        outcome = solve(problem, budget, backend)
        calls.append(backend)
        return replace(outcome, values=0 * outcome.values) if calls.count("greedy") == 1 else outcome

    monkeypatch.setattr(compare_entries, "solve", unlucky_at_first)
    model = cut_model(CUTS, Q)
    saved = optbound.compare(model, "greedy", 3, methods="pairing", time_limit=600).to_dict()
    (row,) = saved["results"][0]["methods"]
    assert row["runs"] == 3 and row["unreliability"] == saved["results"][0]["unreliability"]
    assert optbound.verify(saved, model)


@pytest.mark.parametrize("objective", [0.0, 1e9])  # a better objective need not give a better bound
def test_a_worse_second_attempt_takes_nothing_from_its_row(monkeypatch, objective):
    (undisturbed,), _ = entries(methods=["pairing"], backends=["greedy"])
    calls, solve = [], compare_entries.solve

    def late_and_then_empty(problem, budget, backend):
        outcome = replace(solve(problem, budget, backend), optimal=False, late=backend == "greedy")
        calls.append(backend)
        empty = replace(outcome, values=0 * outcome.values, objective=objective)
        return empty if calls.count("greedy") > 1 else outcome

    monkeypatch.setattr(compare_entries, "solve", late_and_then_empty)
    model = cut_model(CUTS, Q)
    found = optbound.compare(model, ["greedy", "networkx"], methods="pairing", time_limit=600).to_dict()
    (row,) = (row for row in found["results"][0]["methods"] if row["backend"] == "greedy")
    assert calls.count("greedy") == 2 and optbound.verify(found, model)
    assert row["objective"] <= undisturbed["objective"]
    assert row["unreliability"] == undisturbed["unreliability"]


def test_a_method_that_poses_no_problem_has_no_size():
    rows, _ = entries(methods=["max-min", "pairing"], backends=["greedy"])
    assert [(row["variables"], row["constraints"]) for row in rows] == [(None, None), (3, 4)]


@pytest.mark.parametrize(
    ("error", "reason"), [(OutOfTime(), "share of the time ran out"), (KeyError("k"), "failed with KeyError")]
)
def test_a_problem_that_cannot_be_built_costs_only_its_method(monkeypatch, error, reason):
    monkeypatch.setattr(type(methods_for("gates")["pairing"]), "choice_problems", Mock(side_effect=error))
    rows, warnings = entries(methods=["pairing", "blocks"], backends=["greedy", "blossom"])
    assert [row["status"] for row in rows] == ["skipped", "skipped", "ran"]
    assert all(reason in row["reason"] for row in rows[:2]) and len(warnings) == isinstance(error, KeyError)


def test_every_model_gets_the_backends_of_an_iterator():
    found = optbound.compare([cut_model(CUTS, Q)] * 2, iter(["greedy"]), methods="pairing").to_dict()
    assert [len(instance["results"][0]["methods"]) for instance in found["instances"]] == [1, 1]


@pytest.mark.parametrize("keywords", [{"repeat": 0}, {"backends": ["gurobi"]}, {"methods": ["paring"]}])
def test_unusable_options(keywords):
    with pytest.raises(optbound.ModelError):
        entries(**keywords)


def test_the_command_gives_a_table_json_and_csv(cli, instances, tmp_path):
    command = ["compare", instances / "bridge.toml", "--method", "pairing", "--backend", "blossom"]
    status, table, _ = cli(*command, "--csv", tmp_path / "saved.csv")
    assert status == 0 and "[0.0137124, 0.0216812]" in table and "blossom  optimal" in table
    (entry,) = json.loads(cli(*command, "--json")[1])["results"][0]["methods"]
    for text in (cli(*command, "--csv")[1], (tmp_path / "saved.csv").read_text()):
        (line,) = csv.DictReader(io.StringIO(text))
        assert (float(line["upper"]), line["optimal"]) == (entry["unreliability"]["upper"], "true")
    assert cli(*command, "--json", "--csv")[0] == 2


def test_all_backends_get_one_problem_and_the_exact_ones_its_optimum():
    rows, _ = entries(methods=["pairing"])
    assert len({(row["problem"], row["variables"], row["allowed_seconds"] > 1) for row in rows}) == 1
    first, second = (1 - any_down(pair, Q) for pair in (CUTS[:2], CUTS[2:]))
    gain = math.log(first * second / math.prod(1 - any_down([cut], Q) for cut in CUTS))
    for row in rows[:-1]:
        assert row["solver_status"] == "optimal" and row["best_bound"] == row["objective"]
        assert row["objective"] * row["scale"] == pytest.approx(-gain)
    assert (rows[-1]["solver_status"], rows[-1]["best_bound"]) == ("heuristic", None)


def test_a_time_out_is_no_heuristic(monkeypatch):
    def unfinished(problem, seconds):
        return Outcome(np.zeros(len(problem.weights)), best_bound=problem.weights.sum())

    monkeypatch.setattr(blossom, "solve", unfinished)
    (late, exact), warnings = entries(methods=["pairing"], backends=["blossom", "networkx"])
    assert late["solver_status"] == "timed_out" and not warnings
    assert late["best_bound"] < exact["objective"] <= late["objective"]


def read_back(path):
    """The optimum of an MPS file, by two readers that share no code with the writer."""
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path)) and solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert len(pulp.LpProblem.fromMPS(str(path))[0]) == model.num_variables
    return solver.objective_value


@pytest.mark.parametrize(
    "model",
    [
        cut_model([*CUTS, [1, 5], [1, 3], [2, 4]], [0.5, 0.6, 0.6, 0.7, 0.4]),
        cut_model(CUTS, [q * 1e-9 for q in Q]),
        event_model([0.3, 0.3, 0.3], [[0.3, 0.2, 0.18], [0.2, 0.3, 0.19], [0.18, 0.19, 0.3]], "associated"),
    ],
    ids=["likely cuts", "rare cuts", "events"],
)
def test_an_exported_problem_has_the_reported_objective(model, tmp_path):
    options = Options(time_limit=600, methods=("pairing", "hunter", "second-order", "blocks", "lp"))
    saved = compare.compare(model, options, ["highs", "search"], export=tmp_path / "new folder").to_dict()
    rows = [row for row in saved["results"][0]["methods"] if not row.get("nothing_to_choose", True)]
    assert len({row["name"] for row in rows}) >= 4 and optbound.verify(saved, model)
    for row in rows:
        assert read_back(tmp_path / "new folder" / row["mps"]) == pytest.approx(row["objective"], rel=1e-6)
    with pytest.raises(optbound.ModelError, match="--export"):
        compare.compare(model, options, ["search"], export=tmp_path / "new folder" / rows[0]["mps"])


def document(problem, *rows):
    keys = ("backend", "solver_status", "solve_seconds", "excess")
    rows = [{"name": "m", "problem": problem} | dict(zip(keys, row, strict=True)) for row in rows]
    return {
        "warnings": [],
        "results": [{"methods": rows, "winners": [{"method": "m", "problem": problem}]}],
    }


def test_ranking_and_profile():
    first = document("1", ("a", "optimal", 1, 0), ("b", "optimal", 3, 0), ("c", "heuristic", 0.1, 0))
    second = document("2", ("a", "timed_out", 9, 0.5), ("b", "optimal", 2, 0), ("c", "heuristic", 0.1, 0.2))
    found = Tournament(
        [("x", first), ("y", second), ("again", first), ("z", "unreadable")], Options()
    ).to_dict()
    ranks = [
        (row["backend"], row["optimal"], row["wins"], row["timed_out"])
        for row in found["ranking"][0]["backends"]
    ]
    assert ranks == [("b", 2, 1, 0), ("a", 1, 1, 1), ("c", 0, 0, 0)]
    curves = [(curve["ratios"], curve["shares"]) for curve in found["profile"][0]["curves"]]
    assert curves == [([1], [0.5]), ([1, 3], [0.5, 1]), ([1], [0])]
    assert found["warnings"] == ["z: unreadable"]


def test_a_backend_that_never_answers_ranks_last():
    rows = ("a", "optimal", 1, 0), ("silent", "timed_out", 1, None), ("rough", "heuristic", 2, 0.2)
    (ranking,) = Tournament([("x", document("1", *rows))], Options()).to_dict()["ranking"]
    assert [row["backend"] for row in ranking["backends"]] == ["a", "rough", "silent"]
