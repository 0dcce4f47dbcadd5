"""The examples of docs/python.md, run one after another. Their assertions are the checks."""

import re
from pathlib import Path

import quince

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    assert examples
    exec(compile("\n".join(examples), MANUAL.name, "exec"), {})


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    for name in quince.__all__:
        assert re.search(rf"[`.]{name}\b", MANUAL.read_text()), name
        assert getattr(quince, name).__doc__
