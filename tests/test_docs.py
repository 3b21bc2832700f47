"""Runs the examples in the README and the docs.

A `pycon` block is a doctest. In a `console` block, each `$ lotsizing` line is run and its output
compared, with `...` for anything and times ignored. A block under `<!-- file: NAME -->` is saved.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def without_times(text):
    return re.sub(
        r'\d+\.\d{3} s\)|\d+\.\d{4}$|"seconds": [\d.e-]+', "TIME", text, flags=re.MULTILINE
    )


@each_page
def test_examples(page, cli, save, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    names = {}
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            save(text, name)
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            for example in re.split(r"^\$ lotsizing ", text, flags=re.MULTILINE)[1:]:
                command, _, expected = example.partition("\n")
                run = cli(*shlex.split(command))
                printed = run.stderr if expected.startswith("Error") else run.stdout
                is_same = doctest.OutputChecker().check_output(
                    without_times(expected), without_times(printed), FLAGS
                )
                assert is_same, f"lotsizing {command} printed:\n{run.output}"


def test_the_powershell_commands_take_the_same_steps():
    blocks = {kind: text for _, kind, text in BLOCK.findall(PAGES[0].read_text(encoding="utf-8"))}
    posix = blocks["sh"].replace("python3 ", "py ").replace(".venv/bin/", ".\\.venv\\Scripts\\")
    steps = [line.split(" && ") for line in posix.splitlines()]  # PowerShell 5.1 has no &&
    chained = ["; if ($?) { ".join(line) + " }" * (len(line) - 1) for line in steps]
    assert blocks["powershell"].splitlines() == chained


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_option_page_and_public_name_is_documented():
    readme, commands, python = (
        (ROOT / name).read_text(encoding="utf-8")
        for name in ("README.md", "docs/commands.md", "docs/python.md")
    )
    for name in main.list_commands(None):
        assert f"| `lotsizing {name}" in readme
        flags = [
            param.opts
            for param in main.get_command(None, name).params
            if param.opts[0].startswith("-")
        ]
        assert [opts for opts in flags if not any(f"`{opt}" in commands for opt in opts)] == []
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    assert [name for name in ls.__all__ if f"`{name}" not in python] == []
