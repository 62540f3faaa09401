"""Property tests of a package of your own. Run them with `pytest examples/test_rank_one.py`."""

from pathlib import Path

from xmpy.basis.testing import state_machine

TestRankOne = state_machine(Path(__file__).with_name("rank_one.py")).TestCase
