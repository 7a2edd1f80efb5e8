"""The wheel holds every source and data file, and works outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import brainward

ROOT = Path(__file__).parents[1]
FOLDERS = ("app", "core", "docs", "montages", "resources")


def test_the_wheel_is_complete_and_runs_elsewhere(tmp_path, simulated_edf):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    wanted = {
        f"brainward/{p.relative_to(source).as_posix()}" for p in source.rglob("*") if p.is_file()
    }
    wanted = {name.replace("app/package/", "") for name in wanted}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        wheel.extractall(site)

    # Without `site`, the editable install is out of reach and only its libraries are seen.
    paths = [str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    script = f"import sys; sys.path += {paths}\n"
    # As `pythonw -m brainward`, which has no console.
    script += "sys.stdout = sys.stderr = None\n"
    script += "import runpy; runpy.run_module('brainward', run_name='__main__')"
    words = ["page", simulated_edf, "--montage", "source25", "-o", "page.png"]
    subprocess.run([sys.executable, "-S", "-c", script, *words], cwd=tmp_path, check=True)
    assert (tmp_path / "page.png").stat().st_size > 50_000


def test_the_package_knows_its_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert brainward.__version__ == project["version"]
