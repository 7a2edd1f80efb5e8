"""The manual's examples run, its links lead somewhere, and its lists match the program."""

import re
import shlex
import sys
from pathlib import Path

import api_page
import pytest

from brainward.app.window.help import shortcuts_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_python_examples_run(page, edf, monkeypatch, qapp):
    monkeypatch.chdir(edf.parent)
    namespace = {}
    for example in examples(page):
        assert not re.search(r"brainward\.(app|core\.)", example), "only public names"
        exec(compile(example, page.name, "exec"), namespace)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    text = page.read_text(encoding="utf-8")
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name for name in map(name_of, PAGES[1:]) if f"({name})" not in readme] == []


def test_the_reference_is_that_of_the_docstrings():
    """If this fails, run tools/api_page.py."""
    assert api_page.PAGE.read_text(encoding="utf-8") == api_page.api_page()


def test_every_public_parameter_is_documented():
    for name, thing in api_page.callables():
        prose, explained = api_page.documented(thing)
        assert prose, name
        assert list(explained) == [parameter.name for parameter in api_page.parameters(thing)], name


@pytest.mark.parametrize("name", ["guide/tutorial.md", "reference/command-line.md"])
def test_command_line_examples_run(name, edf, monkeypatch, cli, qapp):
    monkeypatch.chdir(edf.parent)
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    commands = re.findall(r"^brainward (.* patient.edf .*|fit spike.*)$", text, re.M)
    assert len(commands) >= 3
    for command in commands:
        result = cli(*shlex.split(command))
        assert result.status == 0, result.err


@pytest.mark.skipif(sys.platform == "darwin", reason="a Mac spells its keys otherwise")
def test_the_list_of_keys_is_the_programs(reader):
    """If this fails, run tools/screenshots.py."""
    listed = (ROOT / "docs/reference/keys.md").read_text(encoding="utf-8")
    assert listed == shortcuts_page(reader.window.commands)
