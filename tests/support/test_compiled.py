import subprocess
import sys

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
