"""The manual's code runs, and its references are complete."""

import re
import shlex

import pytest
from sections import ROOT
from typer.testing import CliRunner

import slipcheck
from slipcheck.cli.main import app
from slipcheck.lem.analysis import METHOD_NAMES
from slipcheck.model.schema.table import Table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


TUTORIALS = (ROOT / "docs" / "tutorials.md").read_text().split("\n## ")[1:]


def blocks(language):
    return [
        code
        for page in PAGES
        if page.name != "tutorials.md"
        for code in re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


def named_in(*pages):
    text = "".join((ROOT / "docs" / page).read_text() for page in pages)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: str(len(code)))
def test_python_examples_print_factors(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert re.search(r"1\.\d{3}", capsys.readouterr().out)


@pytest.mark.parametrize("text", [PAGES[0].read_text(), *TUTORIALS], ids=lambda text: text.partition("\n")[0])
def test_a_newcomer_can_follow_it(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = 0
    for name, language, code in re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "toml":
            (tmp_path / name).write_text(code)
        elif language == "python" and text in TUTORIALS:
            exec(code, {})
        for line in re.findall("^slipcheck (.*)", code, re.MULTILINE) if language == "sh" else ():
            done, ran = CliRunner().invoke(app, shlex.split(line, comments=True)), ran + 1
            assert done.exit_code == 0, (line, done.output)
    assert ran
    for file in re.findall(r"`(\w+/\w+\.(?:png|html))`", text):
        assert (tmp_path / file).stat().st_size


@pytest.mark.parametrize("page", ["geometry.md", "model.md", "drawdown.md"])
def test_the_first_model_is_whole(page, tmp_path):
    first = re.search("```toml\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]
    (tmp_path / "model.toml").write_text(first)
    assert slipcheck.limit_equilibrium(slipcheck.load(tmp_path / "model.toml")).answered


def test_every_key_method_and_public_name_is_in_the_manual():
    named = named_in(*PAGES[1:])
    tables = [table for base in Table.__subclasses__() for table in (base, *base.__subclasses__())]
    assert {key for table in tables for key in table.model_fields} - named == set()
    assert set(METHOD_NAMES) - named_in("limit-equilibrium.md", "reinforcement.md") == set()
    assert set(slipcheck.__all__) - named == set()


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_map_of_the_code_names_files_that_exist():
    tops = "|".join(folder.name for folder in ROOT.iterdir() if (folder / "__init__.py").exists())
    paths = re.findall(rf"`((?:{tops}|tests|scripts)/[\w/.]*)`", (ROOT / "docs" / "development.md").read_text())
    assert len(paths) > 50 and [path for path in paths if not (ROOT / path).exists()] == []
