"""The wheel holds all that the command needs."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("intermodal_hubs-*.whl"))) as wheel:
        wheel.extractall(tmp_path)
        data = {"compare/reports/page.html", "compare/studies/rg10_printed.csv"}
        assert data < {*wheel.namelist()}
    code = "import instances; print(instances.load('rg10').n, instances.__file__)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.strip() == f"10 {tmp_path / 'instances' / '__init__.py'}"
