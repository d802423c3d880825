import joblib
import pytest

import controlcore as cc
from controlcore.ensembles import sweep, table_row


def small_sweep(**options):
    return sweep(
        cc.erdos_renyi,
        n=[50, 80],
        mean_degree=[1, 4],
        runs=13,
        measure=table_row,
        seed=3,
        **options,
    )


def test_results_are_tidy_and_do_not_depend_on_the_workers():
    table = small_sweep(n_jobs=1)
    assert table.groupby(["n", "mean_degree"]).run.agg(list).tolist() == [list(range(13))] * 4
    assert (table.nodes == table.n).all() and table.n_core.nunique() > 20
    assert table.equals(small_sweep(n_jobs=2))


def test_the_same_sweep_runs_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        with distributed.get_task_stream(client) as stream, joblib.parallel_config(backend="dask"):
            table = small_sweep()
        assert stream.data
    assert table.equals(small_sweep(n_jobs=1))


def test_simulation_meets_theory(capsys, monkeypatch):
    monkeypatch.delenv("CONTROLCORE_PROGRESS", raising=False)
    n = 20_000
    table = sweep(cc.erdos_renyi, n=n, mean_degree=[1, 2, 4], runs=20, seed=1, n_jobs=1)
    assert "/60" in capsys.readouterr().err
    for column in ("n_core", "l_core", "n_i"):
        groups = table.groupby("mean_degree")[column]
        gap = groups.mean() - getattr(cc.theory.erdos_renyi([1, 2, 4]), column)
        assert (gap.abs() < 4 * groups.sem() + 5 / n).all()  # a few short cycles survive at any N


def test_an_empty_sweep_is_refused():
    with pytest.raises(ValueError, match="at least one value"):
        sweep(cc.erdos_renyi, n=10, mean_degree=[])


def test_the_librarys_own_functions_serve_as_measures():
    def run(measure):
        return sweep(cc.erdos_renyi, n=40, mean_degree=2, runs=3, seed=1, n_jobs=1, measure=measure)

    assert run(cc.summarize).equals(run(table_row))
    assert run(cc.nullity).nullity.equals(run(table_row).nullity)
    assert (run(cc.controllability).n_inputs >= run(cc.nullity).nullity).all()
    with pytest.raises(TypeError, match="returns a list"):
        run(cc.driver_nodes)
