"""Public names keep working, and stored files keep opening. Never edit the files in stored/."""

import json

import numpy as np
import pytest

import xmpy
from tests.support import ROOT
from xmpy.cli.main import main
from xmpy.formats.pivot_path import PivotPath
from xmpy.replay import replay

STORED = ROOT / "tests" / "stored" / "1"
OPTIMUM = 3.5


def test_public_names():
    assert set(xmpy.__all__) == set(
        "Basis BasisStatus InputError InputWarning LinearProgram Options Ranging Report Result "
        "Solver Status find_conflict find_feasible linprog read read_basis register_basis solve "
        "solve_many write write_basis".split()
    )
    assert all(getattr(xmpy, name) for name in xmpy.__all__)
    assert set(xmpy.basis.__all__) == {
        "UPDATED",
        "REFACTOR",
        "REFUSED",
        "ConformanceError",
        "check_package",
    }
    assert (xmpy.basis.UPDATED, xmpy.basis.REFACTOR, xmpy.basis.REFUSED) == (0, 1, 2)
    assert [status.value for status in xmpy.BasisStatus] == [0, 1, 2, 3]


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_stored_model_config_and_basis(name):
    lp = xmpy.read(STORED / name)
    assert (lp.shape, lp.offset, lp.row_lower[0], lp.row_upper[0]) == ((2, 3), -7.5, -0.7, 4)
    options = xmpy.Options.from_toml(STORED / "config.toml")
    result = xmpy.solve(lp, options, start=xmpy.read_basis(STORED / "model.bas", lp))
    assert (result.objective, result.iterations) == (pytest.approx(OPTIMUM), 0)
    assert result.report.package == "double_lu"


def test_stored_report_and_path():
    report = xmpy.Report.from_json((STORED / "report.json").read_text())
    assert report.package == "double_lu" and report.gauges["order of G"].start == 0
    lp = xmpy.read(STORED / "model.mps")
    path = PivotPath.read(STORED / "path.json", lp)
    assert (
        replay(lp, path, xmpy.Options())[0].iterations == sum(len(p) for _, p in path.legs) // 2 > 0
    )


def test_solutions_keep_their_stored_fields(tmp_path):
    main(["solve", str(STORED / "model.mps"), "--solution", str(tmp_path / "new.json")])
    old, new = (
        json.loads(path.read_text()) for path in (STORED / "solution.json", tmp_path / "new.json")
    )
    assert old.keys() <= new.keys() and old["version"] == new["version"]
    for side in "columns", "rows":
        assert old[side][0].keys() <= new[side][0].keys()
        assert np.allclose([e["value"] for e in old[side]], [e["value"] for e in new[side]])
