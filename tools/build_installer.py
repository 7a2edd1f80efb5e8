"""Build the installer for Windows, on Linux: dist/Brainward-VERSION-setup.exe.

    python tools/build_installer.py

It needs micromamba, which fetches Python from conda-forge, and Debian's nsis and apt-get.
"""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

from brainward import __version__
from brainward.app.framework.launch import start_qt

ROOT = Path(__file__).parents[1]
WORK = ROOT / "build" / "installer"
PAYLOAD = WORK / "payload"
PYTHON = PAYLOAD / "python"
SITE = PYTHON / "Lib" / "site-packages"

EXTRAS = "formats,mri,video"
# pip judges markers for Linux, so it would miss these two. Wine 8 cannot load a later PySide6.
BESIDE = ("colorama", "tzdata", "PySide6-Essentials==6.8.3")
ENDINGS = (".edf", ".bdf", ".vhdr", ".eeg", ".fif", ".set", ".lay", ".trc", ".xdf", ".cnt", ".avr")
UNUSED = ("lib", "bin", "include", "libs", "Scripts", "Library", "conda-meta", "share", "etc")
UNUSED_OF_QT = ("qml", "translations", "include", "typesystems", "glue", "metatypes")
LICENCE_WORDS = ("licen", "copying", "notice")
# PyAV's wheel lacks its libraries' notices. By how their files start, Debian's package with each.
IN_PYAV = {
    ("av", "sw"): "ffmpeg",
    ("libSvtAv1",): "svt-av1",
    ("libdav1d",): "dav1d",
    ("libgcc", "libstdc++"): "gcc-mingw-w64-base",
    ("libopus",): "libopus0",
    ("libsharpyuv", "libwebp"): "webp",
    ("libvpl",): "libvpl-dev",
    ("libvpx",): "vpx-tools",
    ("libwinpthread",): "mingw-w64-common",
    ("libx264",): "x264",
    ("libx265",): "x265",
    ("zlib",): "zlib1g",
}
NAMED_ONLY = {
    ("libiconv",): "GNU libiconv (LGPL 2.1)",
    ("libvmaf",): "VMAF, by Netflix (BSD-2-Clause-Patent)",
}


def run(*words, **options):
    subprocess.run(list(map(str, words)), check=True, **options)


def fetch_python():
    """Returns the licences of what it has fetched."""
    run("micromamba", "create", "-qy", "--always-copy", "--platform", "win-64", "-p", PYTHON,
        "--override-channels", "-c", "conda-forge", "python=3.11")  # fmt: skip
    texts = []
    for record in sorted((PYTHON / "conda-meta").glob("*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        # Packages of pure Python land in `lib`, which is dropped.
        if not package.get("noarch"):
            folder = Path(package["extracted_package_dir"], "info", "licenses")
            title = f"{package['name']} {package['version']} ({package.get('license')})"
            texts.append(licence_text(title, sorted(folder.rglob("*"))))
    # Beside python.exe they are found without a PATH.
    for library in (PYTHON / "Library" / "bin").glob("*.dll"):
        shutil.copyfile(library, PYTHON / library.name)
    for name in UNUSED:
        shutil.rmtree(PYTHON / name, ignore_errors=True)
    return texts


def install_packages():
    """Returns their licences."""
    source = WORK / "source"
    for name in ("app", "core", "docs", "montages", "resources"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = (sys.executable, "-m", "pip", "-q")
    run(*pip, "wheel", "--no-deps", "-w", WORK, source)
    (wheel,) = WORK.glob("*.whl")
    run(*pip, "install", "--platform", "win_amd64", "--python-version", "3.11", "--no-compile",
        "--only-binary=:all:", "--target", SITE, f"{wheel}[{EXTRAS}]", *BESIDE)  # fmt: skip
    # The first holds scripts for Linux, and the second names this machine's folder.
    shutil.rmtree(SITE / "bin", ignore_errors=True)
    for origin in SITE.glob("*.dist-info/direct_url.json"):
        origin.unlink()
    texts = []
    for package in sorted(distributions(path=[str(SITE)]), key=lambda each: each.name.lower()):
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        named = [f for f in package.files if any(word in f.name.lower() for word in LICENCE_WORDS)]
        paths = [Path(f.locate()) for f in named if f.suffix not in (".py", ".pyc")]
        title = f"{package.name} {package.version} ({stated.partition(chr(10))[0][:80]})"
        texts.insert(len(texts) * (package.name != "brainward"), licence_text(title, paths))
    for name in UNUSED_OF_QT:
        shutil.rmtree(SITE / "PySide6" / name, ignore_errors=True)
    for name in ("numpy", "scipy", "matplotlib"):
        for tests in list((SITE / name).rglob("tests")):
            shutil.rmtree(tests, ignore_errors=True)
    return texts


def notices_of_ffmpeg():
    known = sum([*IN_PYAV, *NAMED_ONLY], ())
    if new := [
        path.name for path in (SITE / "av.libs").glob("*.dll") if not path.name.startswith(known)
    ]:
        sys.exit(f"PyAV bundles {', '.join(new)}. Add its notice to IN_PYAV.")
    (folder := WORK / "notices").mkdir()
    run("apt-get", "-qq", "download", *IN_PYAV.values(), cwd=folder)
    for package in folder.glob("*.deb"):
        run("dpkg-deb", "--extract", package, folder)
    texts = [licence_text(f"In PyAV: {title}", []) for title in NAMED_ONLY.values()]
    for name in IN_PYAV.values():
        (notice,) = (folder / "usr" / "share" / "doc" / name).glob("copyright")
        texts.append(licence_text(f"In PyAV: {name}, as Debian states its licence", [notice]))
    return texts


def licence_text(title, paths):
    texts = [path.read_text(encoding="utf-8", errors="replace") for path in paths if path.is_file()]
    return "\n\n".join([f"{'=' * 70}\n{title}\n{'=' * 70}", *texts])


def write_icon(path):
    start_qt(for_window=False)
    from PySide6.QtGui import QIcon

    if not QIcon(str(ROOT / "resources" / "brainward.svg")).pixmap(256, 256).save(str(path)):
        sys.exit("Qt cannot write the icon.")


def main():
    if missing := [
        name for name in ("micromamba", "makensis", "apt-get") if not shutil.which(name)
    ]:
        sys.exit(f"The installer needs {' and '.join(missing)}.")
    shutil.rmtree(WORK, ignore_errors=True)
    PAYLOAD.mkdir(parents=True)
    of_python = fetch_python()
    anatomy = licence_text("The anatomy", [ROOT / "resources" / "anatomy.md"])
    # These wheels do not carry the texts.
    gnu = [
        Path("/usr/share/common-licenses", name)
        for name in ("LGPL-2.1", "LGPL-3", "GPL-2", "GPL-3")
    ]
    copyleft = licence_text("Qt and PySide6 (LGPL 3); FFmpeg and its codecs in PyAV (GPL)", gnu)
    licences = "\n\n".join(
        [*install_packages(), copyleft, *notices_of_ffmpeg(), anatomy, *of_python]
    )
    (PAYLOAD / "LICENCES.txt").write_text(licences, encoding="utf-16", newline="\r\n")
    command = '@"%~dp0python\\python.exe" -I -m brainward %*\n'
    (PAYLOAD / "brainward.cmd").write_text(command, encoding="ascii", newline="\r\n")
    write_icon(PAYLOAD / "brainward.ico")
    each = "".join(f"!insertmacro ${{DO}} {ending}\n" for ending in ENDINGS)
    (WORK / "endings.nsh").write_text(f"!macro EachEnding DO\n{each}!macroend\n")
    out = ROOT / "dist" / f"Brainward-{__version__}-setup.exe"
    out.parent.mkdir(exist_ok=True)
    defined = [f"-DVERSION={__version__}", f"-DPAYLOAD={PAYLOAD}", f"-DOUT={out}"]
    script = ROOT / "tools" / "installer" / "brainward.nsi"
    run("makensis", "-V2", *defined, script, env=os.environ | {"LC_ALL": "C.UTF-8"})
    print(out)


if __name__ == "__main__":
    main()
