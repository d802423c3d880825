import subprocess
import sys

import pytest

from controlcore.support import memory


@pytest.mark.parametrize(
    ("line", "root", "limit", "field"),
    [
        ("0::/slurm/job/step", "", "memory.max", "anon"),
        ("5:cpu:/x\n4:memory:/slurm/job/step", "memory", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_a_limit_on_an_enclosing_group_counts(tmp_path, monkeypatch, line, root, limit, field):
    job = tmp_path / root / "slurm" / "job"
    (job / "step").mkdir(parents=True)
    (job / "step" / limit).write_text("max\n")
    (job / limit).write_text("3000000\n")
    (job / "memory.stat").write_text(f"file 1500000\n{field} 1000000\n")
    (tmp_path / "own").write_text(line + "\n")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.delenv("CONTROLCORE_MEMORY_GB", raising=False)
    assert memory.memory_limit() == 1_000_000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_under_ulimit_a_large_core_is_refused_rather_than_crashed_into(monkeypatch):
    monkeypatch.delenv("CONTROLCORE_MEMORY_GB", raising=False)
    code = """
import controlcore as cc, psutil
graph, process = cc.erdos_renyi(40000, 8, seed=1), psutil.Process()
cc.nullity(cc.erdos_renyi(2000, 9, seed=1))
process.rlimit(psutil.RLIMIT_AS, [process.memory_info().vms + 400_000_000] * 2)
cc.driver_nodes(graph)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "TooLargeError" in run.stderr.splitlines()[-1]
