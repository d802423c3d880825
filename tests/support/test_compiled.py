import os
import shutil
import subprocess
import sys
from pathlib import Path

import controlcore as cc

KERNEL = (
    "from controlcore.support.compiled import compiled\n{}\n@compiled\ndef {}():\n    return {}\n"
)


def run(folder, code):
    return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, text=True)


def test_editing_a_kernel_reaches_its_callers_in_other_files(tmp_path):
    (tmp_path / "top.py").write_text(KERNEL.format("from middle import b", "a", "b()"))
    (tmp_path / "middle.py").write_text(KERNEL.format("from bottom import c", "b", "c()"))
    (tmp_path / "bottom.py").write_text(KERNEL.format("", "c", 1))
    code = "import top; print(top.a(), len(top.a.stats.cache_hits))"
    assert run(tmp_path, code) == "1 0\n"
    assert run(tmp_path, code) == "1 1\n"
    (tmp_path / "bottom.py").write_text(KERNEL.format("", "c", 22))
    assert run(tmp_path, code) == "22 0\n"


def test_with_no_writable_cache_it_runs_and_says_why_it_is_slow(tmp_path):
    # A file stands where each cache folder would go, which stops root too.
    shutil.copytree(
        Path(cc.__file__).parent, tmp_path / "controlcore", ignore=lambda *_: ["__pycache__"]
    )
    for init in list(tmp_path.rglob("__init__.py")):
        (init.parent / "__pycache__").touch()
    blocked = str(tmp_path / "controlcore" / "__pycache__")
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    code = "import controlcore as cc; print(cc.control_core([[0, 1], [1, 0]]).n_nodes)"
    for setting, notices in [("1", 1), ("0", 0)]:
        environment = os.environ | places | {"CONTROLCORE_PROGRESS": setting}
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True
        )
        assert done.stdout == b"0\n" and done.stderr.count(b"NUMBA_CACHE_DIR") == notices
