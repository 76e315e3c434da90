"""Which lines a network has, of what kind, and in what order."""

import pandas as pd
import pytest

from tailwait._viz import links
from viz.by_hand import RANKED, after_welch, ends, made, ranked


def kinds(lines):
    return [f"{both} {kind}" for both, kind in zip(ends(lines), lines["kind"], strict=True)]


def test_direct_links_come_surest_first_and_bow_only_if_there_is_one_each_way():
    lines = links.direct(made())
    assert kinds(lines) == ["ab leads", "bc leads", "cd untested", "de leads", "ed leads", "ae suppresses"]
    assert list(lines["directed"]) == [True, True, False, True, True, True]
    assert list(lines["bow"] > 0) == [False, False, False, True, True, False]
    assert lines["bow"].min() == 0


def test_a_link_that_was_not_tested_is_drawn_as_such_whatever_its_sign_and_direction():
    assert set(links.direct(made(links=made().links.assign(basis="unchecked")))["kind"]) == {"untested"}


def test_the_links_of_format_2_count_as_tested():
    assert kinds(links.direct(made(links=made().links.drop(columns="basis"))))[2] == "cd level"


def test_a_link_with_no_significant_pair_comes_last():
    table = made().links.copy()
    table.loc[0, ["source", "target"]] = ["a", "f"]
    assert ends(links.direct(made(links=table))) == ["ab", "bc", "de", "ed", "ae", "af"]


def test_linked_pairs_come_once_each_in_the_order_that_leads_or_else_the_surer():
    lines = links.linked(made())
    assert kinds(lines) == ["ab leads", "bc leads", "dc level", "ac leads", "de mutual", "ae suppresses"]
    assert list(lines["directed"]) == [True, True, False, True, True, False]
    assert [both for both, again in zip(RANKED, links.repeats(ranked()), strict=True) if again] == ["cb", "cd", "ed"]


@pytest.mark.parametrize(
    ("line", "directed", "described_by"),
    [
        ("ab", True, "ab"),
        ("cb", True, "cb"),
        ("cb", False, "bc"),
        ("cd", False, "dc"),
        ("dc", False, "dc"),
        ("ba", True, "ab"),
        ("af", False, None),
    ],
)
def test_an_arrow_is_described_by_its_own_order_and_any_other_line_by_the_main_one(line, directed, described_by):
    lines = pd.DataFrame({"source": [line[0]], "target": [line[1]], "directed": [directed]})
    assert list(links.rows_of(lines, ranked())) == [RANKED.index(described_by) if described_by else -1]


def test_only_a_significant_excess_has_a_leader():
    pairs = pd.DataFrame(
        {"significant": [True, True, True, False, True], "leads": [True] * 4 + [False], "ratio": [1.1, 1, 0.9, 2, 2]}
    )
    assert list(links.has_leader(pairs)) == [True, True, False, False, False]


def test_welchs_test_gives_lines_without_direction():
    lines = links.linked(after_welch())
    assert kinds(lines) == [f"{both} level" for both in ["ac", "ab", "cb", "dc", "de", "ae"]]
    assert not lines["directed"].any()


def test_one_direct_link_is_enough_to_draw():
    tables = [None, made().links[:0], made().links[:1]]
    assert [links.has_direct(made(links=table)) for table in tables] == [False, False, True]
