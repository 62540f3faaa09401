"""What happens to the terminal, or to one output, loses no other."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import pytest

import xmpy
from tests.support import EXAMPLES
from xmpy.cli.main import main

DIET = str(EXAMPLES / "diet.mps")
needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def broken_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return open(writer, "w", buffering=1)


def is_solved(folder):
    return json.loads((folder / "s.json").read_text())["status"] == "optimal"


@pytest.mark.parametrize("flags", [[], ["--trace"], ["--json", "--trace"]])
def test_the_reader_has_gone(folder, flags):
    with broken_pipe() as out, broken_pipe() as errors:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
            assert main(["solve", DIET, "--solution", "s.json", *flags]) == 1
    assert is_solved(folder)


def test_with_no_file_to_write_the_command_ends_with_its_reader(capsys):
    with broken_pipe() as out, contextlib.redirect_stdout(out):
        assert main(["solve", DIET, "nowhere.mps"]) == 1
    assert capsys.readouterr().err == ""


def test_a_real_process_ends_quietly(folder):
    command = [sys.executable, "-m", "xmpy", "solve", DIET, "--solution", "s.json"]
    with broken_pipe() as out:
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr, is_solved(folder)) == (1, b"", True)


def test_the_terminal_hangs_up_and_its_streams_are_closed(folder, monkeypatch):
    def read(path):
        signal.raise_signal(signal.SIGHUP)
        return xmpy.read(path)

    monkeypatch.setattr("xmpy.cli.solve.read", read)
    before = signal.getsignal(signal.SIGHUP)
    with contextlib.redirect_stdout(None), contextlib.redirect_stderr(None):
        assert main(["solve", DIET, "--solution", "s.json"]) == 0
    assert is_solved(folder) and signal.getsignal(signal.SIGHUP) == before


@needs_full_disk
def test_standard_output_is_full(folder, capsys):
    with open("/dev/full", "w") as out, contextlib.redirect_stdout(out):
        assert main(["solve", DIET, "--solution", "s.json"]) == 2
    assert is_solved(folder) and "standard output: No space" in capsys.readouterr().err


@needs_full_disk
def test_one_file_fails_alone(folder, capsys):
    assert main(["solve", DIET, "--solution", "/dev/full", "--write-basis", "b.bas"]) == 2
    out, errors = capsys.readouterr()
    assert "optimal" in out and "/dev/full" in errors and (folder / "b.bas").exists()
    flags = ["--packages", "schur", "--repeat", "1", "--html", "/dev/full"]
    assert main(["compare", DIET, *flags]) == 2
    assert "schur" in capsys.readouterr().out


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError, ZeroDivisionError])
def test_the_solution_outlives_its_ranging(folder, monkeypatch, error):
    def fail(solver):
        raise error

    monkeypatch.setattr(xmpy.Solver, "ranging", fail)
    assert main(["solve", DIET, "--ranging", "--solution", "s.json"]) == 1
    assert is_solved(folder)
