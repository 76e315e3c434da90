"""The code in the docs runs and prints what they quote, and their links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil
from operator import attrgetter
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from typer.testing import CliRunner

import tailwait as tw
from tailwait._cli import app

ROOT = Path(__file__).parents[1]
DOW = "djia.csv"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Python blocks whole, and the tailwait lines of shell blocks, in the page's order."""
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.M | re.S):
        if language == "python":
            yield code
        elif language == "sh":
            lines = (shlex.split(line, comments=True) for line in code.replace("\\\n", "").splitlines())
            yield from (words[1:] for words in lines if words[:1] == ["tailwait"])


def quotes(page):
    """A text block is output of the page's examples."""
    return re.findall(r"^```text\n(.*?)^```", text_of(page), re.M | re.S)


def is_in(quote, printed):
    """Spaces and line breaks may differ, and three dots stand for a few characters."""
    pattern = ".{0,20}".join(re.escape(" ".join(part.split())) for part in quote.split("..."))
    return re.search(pattern, " ".join(printed.split())) is not None


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page)) or quotes(page)], ids=lambda page: page.name
)
def test_examples_run_and_print_what_is_quoted(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    namespace = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), namespace)
        else:
            done = CliRunner().invoke(app, example, catch_exceptions=False)
            assert done.exit_code == 0, done.output
            print(done.output)
    plt.close("all")
    printed = capsys.readouterr().out
    for quote in quotes(page):
        assert quote.startswith(DOW) or is_in(quote, printed), printed


def test_the_quoted_account_of_real_data_is_what_is_printed(shared_data, tmp_path):
    path = shutil.copy(shared_data / "djia30_2000_2014.csv", tmp_path / DOW)
    account = tw.analyze(path, transform="log-returns", test="welch").account
    for quote in (quote for page in PAGES for quote in quotes(page) if quote.startswith(DOW)):
        assert is_in(quote, account), account


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_names_everything_public():
    reference = text_of(ROOT / "docs" / "reference.md")
    names = [f"tw.{name}" for name in tw.__all__ if name != "__version__"]
    names += list(inspect.signature(tw.analyze).parameters)
    names += [name for name in [*dir(tw.Result), *tw.Result.__annotations__, *dir(tw.Pair)] if name[0] != "_"]
    names += [f"tailwait {command.callback.__name__}" for command in app.registered_commands]
    assert [name for name in names if f"`{name}" not in reference] == []


@pytest.mark.parametrize(("kind", "page"), [(tw.Changes, "changes.md"), (tw.Forecast, "forecast.md")])
def test_a_guide_names_the_members_of_its_result(kind, page):
    names = {*dir(kind), *kind.__annotations__} - {"account", "notes", "seed"}
    assert [name for name in names if name[0] != "_" and f"`{name}" not in text_of(ROOT / "docs" / page)] == []


def test_the_readme_lists_every_page():
    assert [
        page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in text_of(ROOT / "README.md")
    ] == []


MAIN = ["analyze", "sweep", "read", "load", "Events", "chi", "extremal_coefficient", "pickands", "msv.Model"]
MAIN += ["Result.chance", "changes", "forecast"]


@pytest.mark.parametrize("name", MAIN)
def test_docstring_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(attrgetter(name)(tw)), {}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
