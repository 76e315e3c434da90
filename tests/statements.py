"""Every number and series that the summary and the report name is read back, and held against the tables."""

import re
from unittest.mock import patch

import numpy as np
import pytest

from pages import prose, unpacked
from tailwait._api.result import findings_of
from tailwait._axis import SECONDS
from tailwait._result import story
from tailwait._viz.report import report_html, selection

NUMBER = r"-?[\d,]*\.?\d+(?:e[-+]\d+)?"
FINDING = re.compile(
    rf"After (?P<followed>{NUMBER}) of (?P<events>{NUMBER}) (?:extreme|event)s? at (?P<source>.+?),"
    r" there was one at (?P<target_and_when>.+?)"
    rf" \((?P<share>over 99|{NUMBER})%, (?P<low>[\d.]+)-(?P<high>[\d.]+)%; usually (?P<usually>over 99|{NUMBER})%\)\."
    r"(?P<rest>.*)"
)


def value(text):
    return 99.75 if text == "over 99" else float(text.replace(",", ""))


def rounds_to(true, text):
    """Whether `text` is `true`, to the digits that it shows; it shows two at least."""
    shown = value(text)
    digits = len(text.partition(".")[2])
    last_place = 10.0**-digits if abs(shown) < 100 else max(1, 10 ** (np.floor(np.log10(abs(shown))) - 1))
    return abs(true - shown) <= 0.5001 * last_place


def steps_in(result, text):
    """The numbers of steps in '2 days', '2-3 hours' or '4 hours to 3 days'."""
    axis, found = findings_of(result).axis, []
    for low, high, unit in re.findall(r"([\d,.]+)(?:-([\d,.]+))? ((?:trading )?[a-z]+?)s?\b", text):
        per_unit = 1 / axis.step if unit == axis.unit else SECONDS[unit] / SECONDS[axis.unit] / axis.step
        found += [value(end) * per_unit for end in (low, high) if end]
    return found


def window_of(result, when):
    if " the same " in when:
        return [0, 0]
    ends = steps_in(result, when)
    return [0, *ends] if when.startswith("within") else [ends[0], ends[-1]]


def check_finding(result, pairs, line, by_label):
    told = FINDING.fullmatch(line)
    assert told, line
    target = max((label for label in by_label if told["target_and_when"].startswith(f"{label} ")), key=len)
    ends, when = (by_label[told["source"]], by_label[target]), told["target_and_when"].removeprefix(f"{target} ")
    by_ends = pairs.set_index(["source", "target"])
    row = by_ends.loc[ends]
    assert row["significant"]
    assert (value(told["followed"]), value(told["events"])) == (row["n_followed"], row["n_events"])
    assert row["follows"] == pytest.approx(row["n_followed"] / row["n_events"])
    assert row["follows_low"] <= row["follows"] <= row["follows_high"]
    for group, column in {
        "share": "follows",
        "low": "follows_low",
        "high": "follows_high",
        "usually": "usually",
    }.items():
        assert rounds_to(100 * row[column], told[group]), (line, column)
    assert window_of(result, when) == pytest.approx([row["lag_low"], row["lag_high"]], rel=0.006)

    for label, name in by_label.items():
        if re.search(rf"(^ |\. |apart, ){re.escape(label)} leads", told["rest"]):
            assert by_ends.loc[ends if name == ends[0] else ends[::-1], "leads"], line
        if f": {label} explains it" in told["rest"]:
            assert row["via"] == name
    if ratio := re.search(rf"({NUMBER}) times as likely", told["rest"]):
        assert rounds_to(row["ratio"], ratio[1])
    if lag := re.search(r"The commonest lag is (.+?)\.( |$)", told["rest"]):
        assert steps_in(result, lag[1]) == pytest.approx([row["lag"]], rel=0.006)
    if delay := re.search(rf"The typical delay is ({NUMBER}) ([a-z ]+) \(", told["rest"]):
        assert rounds_to(row["delay"] / steps_in(result, f"1 {delay[2]}")[0], delay[1])
    if "It goes both ways" in told["rest"]:
        assert by_ends.loc[ends[::-1], "significant"]
    return frozenset(ends)


def check_links(result, part, by_label):
    pairs, links = result.pairs, result.links
    counts = re.match(rf"({NUMBER}) of ({NUMBER}) ordered", part.text).groups()
    assert tuple(map(value, counts)) == (pairs["significant"].sum(), pairs["p"].notna().sum())
    if direct := re.search(rf"({NUMBER}) direct links? remains?; (\S+) ", part.text):
        assert value(direct[1]) == len(links)
        in_words = {"each": len(links), "it": 1, "its": 0, "none": 0}
        assert (in_words[direct[2]] if direct[2] in in_words else value(direct[2])) == links["directed"].sum()
        assert "leader" not in part.text
    else:
        assert links is None or links.empty
        leading = re.search(rf"clearly leads in ({NUMBER})", part.text)
        assert (
            value(leading[1]) == pairs["leads"].sum()
            if leading
            else "None has" in part.text or not counts[0].strip("0")
        )
    for phrase, basis in (("passed no test", "nearest"), ("could not be checked", "unchecked")):
        untested = re.search(rf"({NUMBER}) {phrase}", part.text)
        assert (value(untested[1]) if untested else 0) == (0 if links is None else (links["basis"] == basis).sum())
    told = [check_finding(result, pairs, line, by_label) for line in part.lines]
    assert len(set(told)) == len(told)
    assert bool(told) == pairs["significant"].any()
    if (pairs["significant"] & pairs["leads"] & (pairs["lag_low"] > 0) & (pairs["ratio"] > 1)).any():
        assert any(" the same " not in line for line in part.lines)


def check_earliness(result, part, by_label):
    times = result.series["earliness"].dropna()
    for names, rank, span in re.findall(r"(?:, |; )(.+?) runs? (earliest|latest), (.+?) (?:ahead|behind)", part.text):
        first = by_label[max((label for label in by_label if f"{names} and ".startswith(f"{label} and ")), key=len)]
        if part.text.startswith("Among"):
            assert first == (times.idxmax() if rank == "earliest" else times.idxmin())
        size = re.sub(r" and [\d,.]+", "", span)
        assert steps_in(result, size) == pytest.approx([times[first] * (1 if rank == "earliest" else -1)], rel=0.051)


def check_communities(result, part, by_label):
    member = result.series["community"]
    if not part.lines:
        assert member.max() <= 1
        return
    assert value(re.search(rf"form ({NUMBER})", part.text)[1]) == member.max()
    alone = re.search(rf"({NUMBER}) \w+ in none", part.text)
    assert (value(alone[1]) if alone else 0) == (member == 0).sum()
    for number, line in enumerate(part.lines, 1):
        listed, more = re.fullmatch(r"(.+?)(?: and (\d+) more)?", line).groups()
        named = [name for label, name in by_label.items() if f", {label}, " in f", {listed}, "]
        assert (member[named] == number).all()
        assert len(named) + int(more or 0) == (member == number).sum()


def check_travel(result, part, _):
    speed, unit = re.search(rf"at about ({NUMBER}) .+? an? (.+?) \(", part.text).groups()
    assert value(speed) == pytest.approx(result.travel.speed * steps_in(result, f"1 {unit}")[0], rel=0.051)


def check_groups(result, part, _):
    counts = re.search(rf"({NUMBER}) of ({NUMBER}) ordered", part.text).groups()
    assert tuple(map(value, counts)) == (result.groups["significant"].sum(), result.groups["p"].notna().sum())
    for line in part.lines:
        check_finding(result, result.groups, line, {name: name for name in result.groups["source"]})


def check_setting(result, part, by_label):
    series = result.series
    assert value(re.match(rf"The data are ({NUMBER}) series", part.text)[1]) == len(series)
    by_kind = re.findall(rf"There are ({NUMBER})(?: to ({NUMBER}))?(?: per series|, typically)", part.text)
    counts = [value(count) for ends in by_kind for count in ends if count]
    assert (min(counts), max(counts)) == (series["n_events"].min(), series["n_events"].max())
    assert set(counts) <= set(series["n_events"])
    for label, name in by_label.items():
        if level := re.search(rf"(?:is|and) ({NUMBER})(%?) at {re.escape(label)}(\.| and)", part.text):
            assert value(level[1]) == pytest.approx(series.loc[name, "high"] * (100 if level[2] else 1), rel=0.0051)


def check_testing(result, part, _):
    placebo = re.search(rf"({NUMBER})% had p at most", part.text)
    assert rounds_to(100 * result.placebo, placebo[1]) if placebo else result.placebo is None
    untested = re.search(rf"({NUMBER}) pairs? had too few events to test", part.text)
    assert (value(untested[1]) if untested else 0) == result.pairs["p"].isna().sum()


def check_caution(result, part, _):
    if thin := re.match(rf"Weak links can be missed in ({NUMBER})", part.text):
        assert value(thin[1]) == len(result.pairs.query("not significant and p.notna() and n_waits < 75"))


def check_note(result, part, _):
    for name, count in re.findall(rf"(\w+) \(({NUMBER}) events?\)", part.text):
        assert result.series.loc[name, "n_events"] == value(count)


def check_the_reports_data(result, page, by_label):
    facts, shown = unpacked(page)
    rows = shown[["source", "target"]].merge(result.pairs)
    assert len(rows) == len(result.pairs)
    for name in ("significant", "leads", "n_events", "n_followed"):
        assert shown[name].tolist() == rows[name].tolist()
    for name in ("follows", "follows_low", "follows_high", "usually", "ratio"):
        np.testing.assert_allclose(shown[name].to_numpy(float), rows[name], rtol=5.001e-3)
    for place, profile in facts["profiles"].items():
        row = shown.iloc[int(place)]
        if row["significant"]:
            assert check_finding(result, result.pairs, profile["sentence"], by_label) == {row["source"], row["target"]}
            assert f"After {row['n_followed text']} " in profile["sentence"]
            assert f"usually {row['usually text']})" in profile["sentence"]


CHECKS = {
    "links": check_links,
    "travel": check_travel,
    "earliness": check_earliness,
    "communities": check_communities,
    "groups": check_groups,
    "setting": check_setting,
    "testing": check_testing,
    "caution": check_caution,
    "note": check_note,
}


def check_statements(result):
    found = findings_of(result)
    by_label = {label: name for name, label in story.short_labels(found).items()}
    summary = re.sub(r"\s", "", result.summary())
    with patch.object(selection, "MOST_PROFILES", 10):  # they take most of a report's time
        page = report_html(found)
    for part in story.story(found):
        CHECKS[part.kind](result, part, by_label)
        for text in (part.text, *part.lines):
            assert re.sub(r"\s", "", text) in summary
            assert re.sub(r"\s", "", text) in re.sub(r"\s", "", prose(page))
    check_the_reports_data(result, page, by_label)
