import html
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import tailwait as tw
from pages import prose, unpacked
from samples import linked
from tailwait._api.result import findings_of
from tailwait._cli.command import command
from tailwait._cli.report import report
from tailwait._result.pairs.wording import percent
from tailwait._result.story import story
from tailwait._result.story.couples import couples
from tailwait._viz import cells, links
from tailwait._viz.report import methods, report_html, selection
from viz.by_hand import facts_of, page_of


def test_the_page_holds_every_pair_to_three_digits(crowded, monkeypatch):
    monkeypatch.setattr(selection, "MOST_PROFILES", 10)
    shown, pairs = unpacked(report_html(findings_of(crowded)))[1], crowded.top(10**6)
    for name in ("source", "target", "significant", "p_bound", "leads", "null", "n_waits"):
        assert list(shown[name]) == list(pairs[name])
    for name in ("score", "ratio", "q", "ad", "mmd", "t", "distance", "lag_high"):
        np.testing.assert_allclose(shown[name].to_numpy(float), pairs[name], rtol=5.001e-3)


@pytest.mark.parametrize("write", [percent, cells.number, "{:.2g}".format])
def test_a_column_is_written_as_each_value_would_be(write):
    rng = np.random.default_rng(0)
    halves = np.arange(2001) / 2000  # where rounding twice goes wrong
    values = rng.permutation([*rng.uniform(size=2000) ** 4, *halves, *np.nextafter(halves, 0), 0.06349, np.nan])
    assert list(cells.written(values, write)) == ["" if np.isnan(value) else write(value) for value in values]


def test_two_series_linked_both_ways_at_a_lag_are_one_linked_pair():
    a, b, c = np.random.default_rng(0).pareto(2.5, (3, 4000))
    result = tw.analyze(pd.DataFrame({"a": a + np.roll(b, 5), "b": b + np.roll(a, 2), "c": c}), fdr=0.001, rng=0)
    assert list(links.linked(findings_of(result))["kind"]) == ["mutual"]
    assert len(couples(findings_of(result))) == 1


def test_direct_links_are_ranked_and_described_as_in_the_findings(river):
    facts, pairs = facts_of(findings_of(river))
    rows = [link["pair"] for link in facts["links"]]
    assert rows == sorted(rows)
    told = story(findings_of(river), 3)[0].lines
    assert [f"After {count} " in line for count, line in zip(pairs["n_followed text"][rows], told, strict=True)] == [
        True
    ] * 3


def test_a_pairs_cells_are_in_its_sentence(river):
    facts, pairs = facts_of(findings_of(river))
    linked = pairs[pairs["significant"]]
    assert len(linked) >= 6
    for rank, row in linked.iterrows():
        sentence = facts["profiles"][str(rank)]["sentence"]
        share, interval = row["follows text"].removesuffix(")").split(" (")
        assert f"After {row['n_followed text']} extremes" in sentence
        assert f"({share}, {interval}; usually {row['usually text']})" in sentence
        assert f" {row['q text']})" in sentence


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_its_curves_are_the_pairs_own(test):
    result = tw.analyze(linked(), test=test, rng=0)
    facts, pairs = unpacked(report_html(findings_of(result)))
    pairs = pairs.iloc[list(map(int, facts["profiles"]))]
    assert len(pairs) == 6
    for curves, row in zip(facts["profiles"].values(), pairs.itertuples(), strict=True):
        pair = result.pair(row.source, row.target)
        assert f"{curves['sentence']} {row.explained}".strip() == repr(pair)
        expected = pair.profile()[["share", "share_null_low", "share_null_high"]].T
        np.testing.assert_allclose(np.divide(curves["share"], 1000), expected, atol=5.001e-4)


def test_awkward_results_get_a_page_and_a_notebook_summary(awkward):
    verdict = " ".join(re.search(r"\d+ of \d+ ordered.*?rate of", awkward.summary(), re.S)[0].split())
    assert verdict in prose(report_html(findings_of(awkward)))
    assert verdict in html.unescape(awkward._repr_html_())


def test_notebook_summary_escapes_names_and_marks_bounds(hostile):
    summary = hostile._repr_html_()
    assert "<b>" not in summary
    assert "script>" not in summary
    assert "extremes at <b>x</b>, there was one at </script>" in html.unescape(summary)
    assert re.search(r"<td>&lt; \d", summary)


def test_what_is_left_out_is_said(crowded, monkeypatch):
    for name, value in {"MOST_ROWS": 10, "MOST_PAIRS": 100, "MOST_PROFILES": 20}.items():
        monkeypatch.setattr(selection, name, value)
    page = report_html(findings_of(crowded))
    facts, pairs = unpacked(page)
    assert (len(facts["sources"]), len(facts["targets"]), len(facts["profiles"])) == (10, 10, 20)
    assert (pairs["source"][0], pairs["target"][0]) == ("id0", "id1")
    assert "10 of 12 sources and the 10 of 60 targets" in prose(page)
    assert f"has {len(pairs)} ordered pairs: those of the matrix, and the surest other links. A saved" in prose(page)
    assert f"Only 20 of {len(pairs)} ordered pairs" in prose(page)


def test_no_folder_of_the_user_is_in_the_page(river):
    line = "tailwait analyze '/home/ann/my secret/flow.csv' --sites secret/sites.csv --out=secret --checkpoint a/secret"
    sent = replace(
        findings_of(river),
        account=f"/home/ann/my secret/flow.csv: {river.account}",
        notes=("Skipped in /home/ann/my secret/flow.csv: 3 rows in m3/s.",),
        command=line,
    )
    page = report_html(sent)
    assert not re.search(r"secret|\bann\b", page.partition("<script")[0] + json.dumps(unpacked(page)[0]))
    assert "tailwait analyze flow.csv --sites sites.csv --out out --checkpoint checkpoint" in prose(page)
    assert "Skipped in flow.csv: 3 rows in m3/s." in prose(page)


def test_the_call_repeats_the_run():
    data = linked()
    result = tw.analyze(data, transform="diff", high={"a": 2, "b": 2.5, "c": 2}, null="local", block=40, targets="b")
    again = eval(methods.command(findings_of(result)), {"tailwait": tw, "data": data})
    pd.testing.assert_frame_equal(again.pairs, result.pairs)


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({"null": "years", "max_lag": 9}, "for 6 pairs by permuting whole periods of 365.25 steps", "mean gap"),
        ({"null": "local", "block": 40}, "short block of 40 steps", "was chosen for each pair"),
        ({"trials": 100}, "locked to the starts of the 30 trials", "was chosen for each pair"),
        ({"given": "c"}, "regressed on the drivers (c) and its own past", "counts of events"),
    ],
)
def test_methods_describe_the_settings(options, said, unsaid):
    paragraph = methods.paragraph(findings_of(tw.analyze(linked(), **options, rng=0)))
    assert said in paragraph
    assert unsaid not in paragraph


def test_the_command_writes_the_same_page_from_a_saved_result(hostile, tmp_path):
    app = typer.Typer()
    app.command()(command(report))

    def run(*arguments):
        return CliRunner().invoke(app, [str(tmp_path), *map(str, arguments)])

    assert "holds no saved result" in run().stderr
    hostile.save(tmp_path)
    assert run().stdout == f"{tmp_path / 'report.html'}\n"
    assert (tmp_path / "report.html").read_text("utf-8") == page_of(findings_of(hostile))
    assert run("--out", tmp_path / "new" / "b.html").exit_code == 0
    assert (tmp_path / "new" / "b.html").read_bytes() == (tmp_path / "report.html").read_bytes()
    assert run("--out", tmp_path / "pairs.csv").exit_code == 2
