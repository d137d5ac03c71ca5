"""A question is answered though the portfolio's file cannot grow."""

import json

import pytest

from tests.processes import PATIENCE, command, posix_only


@posix_only
def test_monte_carlo_runs_that_cannot_be_kept(cli, tmp_path):
    rows = "dam,pfm,loading,afp low,afp,afp high,life_loss\nOak,a,flood,1e-4,2e-4,3e-4,5\n"
    (tmp_path / "register.csv").write_text(rows)
    cli.text("import", "register.csv")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    asked = "uncertainty", "--trials", 2000, "--workers", 1, "--json"
    with command(*asked, after=limit, cwd=tmp_path) as process:
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, errors
    assert json.loads(printed)["dams"][0]["afp_mean"] == pytest.approx(2e-4, rel=0.01)
    assert not cli.run("verify").code
