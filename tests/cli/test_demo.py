import pytest

from tests.support.command import run

pytestmark = pytest.mark.slow


def test_the_demo_plans_says_it_is_invented_and_plays_out_on_the_board(by_the_clock):
    done = run("demo", "--board", "--pace", 1, "--budget", 0.5)
    assert done.returncode == 0, done.stderr
    assert "Atocha and Chamartín" in done.stdout
    assert "invented demand" in done.stdout
    assert "The board is at http://127.0.0.1:" in done.stderr
    assert "/stations/madrid-demo/recoletos" in done.stderr
    assert "All clear" in done.stderr


def test_writing_the_demo_overwrites_nothing(tmp_path):
    (tmp_path / "fleet.csv").write_text("ours")
    done = run("demo", "--write", tmp_path)
    assert (done.returncode, (tmp_path / "fleet.csv").read_text()) == (2, "ours")
