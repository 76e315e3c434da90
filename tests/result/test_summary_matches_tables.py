"""Every number and series that the summary and the report name is read back, and held against the tables."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._axis import SECONDS
from tailwait._result import story

NUMBER = r"-?[\d,]*\.?\d+(?:e[-+]\d+)?"
FINDING = re.compile(
    rf"After (?P<followed>{NUMBER}) of (?P<events>{NUMBER}) (?:extreme|event)s? at (?P<names>.+?) had one (?P<when>.+?)"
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
    (ends,) = ((a, b) for x, a in by_label.items() for y, b in by_label.items() if told["names"] == f"{x}, {y}")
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
    assert window_of(result, told["when"]) == pytest.approx([row["lag_low"], row["lag_high"]], rel=0.006)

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
    if direct := re.search(rf"There \w+ ({NUMBER}) direct links?, .*?; (\S+) ", part.text):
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
    fewest, most = re.search(rf"There are ({NUMBER})(?: to ({NUMBER}))? per series", part.text).groups()
    assert (value(fewest), value(most or fewest)) == (series["n_events"].min(), series["n_events"].max())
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


def check_all(result, tmp_path):
    found = findings_of(result)
    by_label = {label: name for name, label in story.short_labels(found).items()}
    summary = re.sub(r"\s", "", result.summary())
    page = result.report(tmp_path / "report.html").read_text("utf-8")
    page = html.unescape(re.sub(r"<[^>]*>", "", page[: page.index("<script")]))
    for part in story.story(found):
        globals()[f"check_{part.kind}"](result, part, by_label)
        for text in (part.text, *part.lines):
            assert re.sub(r"\s", "", text) in summary
            assert re.sub(r"\s", "", text) in re.sub(r"\s", "", page)


def ragged(rng):
    """Storms that move east over unlike series, some with gaps, a short record or no link at all."""
    n_steps, n_series = int(rng.integers(1500, 5000)), int(rng.integers(3, 11))
    storms = rng.pareto(2.5, (2, n_steps))
    x = np.sort(rng.integers(0, 5, n_series)) * 10.0
    columns = {}
    for number in range(n_series):
        values = np.roll(storms[number % 2 * rng.integers(2)], int(x[number] / 10)) * rng.lognormal(0, 0.7, n_steps)
        kind = rng.choice(["rain", "river", "counts", "alone"], p=[0.4, 0.25, 0.2, 0.15])
        if kind == "river":
            values = pd.Series(values).ewm(alpha=0.4).mean().to_numpy() * 900
        elif kind == "counts":
            values = rng.poisson(values).astype(float)
        elif kind == "alone":
            values = rng.standard_normal(n_steps) / 100
        start, length = rng.integers(n_steps), rng.choice([0, 2, 200, n_steps])
        columns[f"{kind}_{number}"] = np.where(
            abs(np.arange(n_steps) - start - length / 2) < length / 2, np.nan, values
        )
    data = pd.DataFrame(columns, pd.date_range("2000", periods=n_steps, freq=rng.choice(["D", "h", "15min"])))
    sites = pd.DataFrame(
        {"x": x, "y": rng.random(n_series), "group": np.resize(["up", "down"], n_series)}, data.columns
    )
    return data, {"sites": sites if rng.random() < 0.7 else None, "direct": bool(rng.random() < 0.6)}


@pytest.mark.parametrize("seed", range(12))
def test_on_ragged_data(seed, tmp_path):
    data, options = ragged(np.random.default_rng(seed))
    check_all(tw.analyze(data, **options, rng=seed, jobs=1), tmp_path)


FALLS = {"transform": "log-returns", "tail": "lower"}
REAL = {
    "blavet.csv.gz": {},
    "catchments19.csv.gz": {"sites": "catchments19_sites.csv", "quiet": "3 days"},
    "danube31_1960_2010.csv.gz": {"sites": "danube31_sites.csv"},
    "delaware21.csv.gz": {},
    "djia30_2000_2014.csv": FALLS,
    "eeg32_eeglab_128hz.csv.gz": {"sites": "eeg32_eeglab_sites.csv"},
    "fx10_h10_1986_1996.csv": FALLS,
    "fx12_paper_currencies_1988_1997.csv": FALLS,
    "london_air_hourly.csv.gz": {},
    "mahanadi.csv.gz": {"sites": "mahanadi_sites.csv"},
    "markets12.csv.gz": FALLS,
    "oudon.csv.gz": {},
    "potomac.csv.gz": {},
    "precip_colorado64_1990_2019.csv.gz": {"sites": "precip_colorado64_sites.csv", "most": 16},
    "precip_us22_1940_2014.csv.gz": {"sites": "precip_us22_sites.csv"},
    "severn.csv.gz": {"sites": "severn_sites.csv"},
    "willamette.csv.gz": {},
    "alarms18_times.csv.gz": {"read": {"layout": "events", "series_column": "unit"}, "most": 8},
    "spikes_human35_times.csv.gz": {"timescale": "25ms", "most": 12},
    "spycon20_times.csv.gz": {"timescale": "10ms", "most": 10},
    "spycon20_tiny_times.csv.gz": {"timescale": "10ms"},
    "tspe100_times.csv.gz": {"timescale": "25ms", "most": 10},
}


@pytest.mark.parametrize("name", REAL)
def test_on_real_data(shared_data, name, tmp_path):
    """Of the slowest sets, only the first few series."""
    options = dict(REAL[name])
    reading, data = options.pop("read", {}), shared_data / name
    if most := options.pop("most", None):
        table = pd.read_csv(data)
        names = sorted(table["unit"].unique()) if "unit" in table else table.columns[1:]
        data = tw.read(data, **reading, columns=list(names[:most]))
    if "sites" in options:
        options["sites"] = shared_data / options["sites"]
    check_all(tw.analyze(data, **options, rng=0), tmp_path)
