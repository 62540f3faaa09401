"""The disk cache never serves old code, and survives what users' machines do to it."""

import os
import subprocess
import sys

import pytest

from tests.support import python

CALLER = """
from callee import inner
from xmpy.kernel.jit import jit

@jit
def outer(x: int) -> int:
    return inner(x) + 1

print(outer.on_disk, outer(10))
"""
CALLEE = """
from xmpy.kernel.jit import jit

FACTOR = {factor}

@jit
def inner(x: int) -> int:
    return x {operator} FACTOR
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(factor=2, operator="*"))
    monkeypatch.setenv("XMPY_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    return tmp_path


def run(project):
    return python(project / "caller.py").stdout.strip()


def test_an_edit_in_another_file_is_seen(project):
    assert [run(project), run(project)] == ["False 21", "True 21"]
    (project / "callee.py").write_text(CALLEE.format(factor=3, operator="*"))
    assert run(project) == "False 31"
    (project / "callee.py").write_text(CALLEE.format(factor=3, operator="+"))
    assert run(project) == "False 14"
    assert sorted(os.listdir(project)) == [
        "cache",
        "callee.py",
        "caller.py",
    ]  # nothing beside the source


def test_two_processes_at_once_and_a_damaged_file(project):
    both = [
        subprocess.Popen([sys.executable, project / "caller.py"], stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    assert [process.communicate()[0].split()[1] for process in both] == [b"21", b"21"]
    (file,) = (project / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    assert run(project).endswith("21")


def test_a_cache_that_cannot_be_written_only_warns(project, monkeypatch):
    monkeypatch.setenv("XMPY_CACHE_DIR", str(project / "caller.py" / "cache"))
    done = python(project / "caller.py")
    assert done.stdout.strip() == "False 21"
    assert "compiling" in done.stderr and "set XMPY_CACHE_DIR" in done.stderr
