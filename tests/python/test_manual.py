"""Each page's examples in Python, run one after another. Their assertions are the checks."""

import re
from pathlib import Path

import pytest

import quince

ROOT = Path(__file__).parents[2]
MANUAL = ROOT / "docs" / "python.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)


def test_the_guide_has_examples():
    assert len(examples(MANUAL)) > 2


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    exec(compile("\n".join(examples(page)), page.name, "exec"), {})


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    for name in quince.__all__:
        assert re.search(rf"[`.]{name}\b", MANUAL.read_text()), name
        assert getattr(quince, name).__doc__
