"""A fitted forecast on new rows of values."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailwait as tw
from forecasts import SHORT, N, chain, fit, with_notes
from tailwait._api.forecast.new_rows import recent_of
from tailwait._api.forecast.result import findings_of, forecast_of, up_to_date
from tailwait._inference.forecast.terms import Plan
from tailwait._inference.forecast.values import Definition, ValueHistory
from tailwait._io.entry import on_axis

LENGTH = 1500


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_freq=False, atol=1e-6)


def notes_on(model, data):
    return with_notes(model.predict, data)[1]


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (pd.bdate_range("2000", periods=LENGTH + 50), {"transform": "scaled-returns", "tail": "lower"}),
        (pd.date_range("2000", periods=LENGTH + 50, freq="h", tz="Asia/Tokyo"), {"seasonal": True, "within": "3h"}),
        (pd.date_range("1900", periods=LENGTH + 50, freq="MS"), {"high": [1, 1.5, 2]}),
    ],
)
def test_new_rows_alone_get_the_chances_that_the_whole_record_would(times, options):
    data = chain(len(times)).set_axis(times)
    data = 100 * np.exp(data.cumsum() / 100) if "transform" in options else data
    found = fit(data[:LENGTH], targets=["b", "c"], **options)
    whole = found.predict(data)
    np.testing.assert_allclose(whole.iloc[LENGTH - 1], found.now["chance"])
    for rows in (slice(LENGTH, None), slice(LENGTH, LENGTH + 1), slice(LENGTH - 5, LENGTH + 3)):
        new = data.iloc[rows, ::-1]
        chances, notes = with_notes(found.predict, new.tz_convert("UTC") if times.tz else new)
        assert_same(chances, whole[rows])
        assert notes == []


def test_the_rows_kept_end_with_the_chosen_steps_and_cover_the_memory_and_a_transform():
    data, plan = chain(900), Plan(1, 1, 1, 3, 20, (), (1, 1))  # it looks back 45 steps
    kept = recent_of(on_axis(data), plan, range(10, 800))
    expected = data.set_axis(data.index.as_unit("us"))[255:800]
    pd.testing.assert_frame_equal(kept, expected, check_freq=False, check_names=False)


def test_a_forecast_that_is_brought_up_to_date_goes_on_from_the_new_rows(fitted):
    data = chain()
    data.iloc[N + 9] = 2.5, 0, np.nan
    moved, whole = forecast_of(up_to_date(findings_of(fitted), data[N : N + 10])), fitted.predict(data[N:])
    np.testing.assert_allclose(moved.now["chance"], whole.iloc[9], rtol=1e-5)
    assert moved.now["calm"].tolist()[0] is False
    assert f"after {data.index[N + 9]:%Y-%m-%d}." in moved.summary()
    assert moved.notes[-1].startswith("The latest value is stale at c (1 day old)")
    assert_same(moved.predict(data[N + 10 :]), whole[10:])
    assert up_to_date(findings_of(moved), data[N + 10 :]).warnings_now == ()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda new: new.drop(columns="a"), "needs a, which the new data lack. Add them.$"),
        (lambda new: new.rename(columns={"a": "A"}), "lack. They have A, which it does not know. Were they renamed"),
        (lambda new: new.resample("7D").mean(), "has steps of 1 day, but the new data have steps of 7 days"),
        (lambda new: new[:6:2], "the new data have steps of 2 days"),
        (lambda new: new.resample("h").ffill(), "the new data have steps of 1 hour"),
        (lambda new: new.reset_index(drop=True), "times are dates, but those of the new data are numbers"),
        (lambda new: new.tz_localize("UTC"), "those of the new data are dates with a time zone"),
        (lambda new: tw.Events({"a": new.index}), "fitted on values, but these are event times"),
    ],
)
def test_new_data_that_do_not_fit_are_refused(fitted, change, message):
    with pytest.raises(tw.InputError, match=message):
        fitted.predict(change(chain()[N:]))


@pytest.fixture(scope="module")
def of_b():
    """The model of b, which uses a and not c."""
    return fit(chain(SHORT + 50)[:SHORT], targets="b", sources="a")


def test_a_series_that_no_model_uses_may_be_absent_and_others_may_be_added(of_b):
    new = chain(SHORT + 50)[SHORT:]
    chances, notes = with_notes(of_b.predict, new.rename(columns={"c": "d"}))
    assert_same(chances, of_b.predict(new))
    assert notes == []


def test_the_unit_of_a_series_that_is_used_must_stay():
    xarray = pytest.importorskip("xarray")
    data = chain(SHORT + 50)
    old, new = (xarray.DataArray(data[rows], dims=["time", "station"]) for rows in (slice(SHORT), slice(SHORT, None)))
    found = fit(old.assign_attrs(units="m3/s"), targets="b", high=1.5)
    assert "chance of 1.5 m3/s or more" in found.summary()
    assert_same(found.predict(new.assign_attrs(units="m3/s")), found.predict(new))
    with pytest.raises(tw.InputError, match="'b' in m3/s, but the new data have it in ft3/s"):
        found.predict(new.assign_attrs(units="ft3/s"))


def test_stale_and_missing_inputs_are_told(fitted):
    new = chain()[N:]
    stale, lost = (new.assign(a=new["a"][:-n_missing]) for n_missing in (3, 4))
    with pytest.warns(tw.TailwaitWarning, match=r"stale at a \(3 days old\)"):
        assert fitted.predict(stale).iloc[-1].notna().all()
    chances, notes = with_notes(fitted.predict, lost)
    assert notes == [
        "There is no chance for a: its own latest values are missing.",
        "The latest values of a are missing, and some models use them. The chances for b come from its own past alone.",
    ]
    assert np.isnan(chances["a"].iloc[-1])
    assert chances["b"].iloc[-1] == pytest.approx(stats.norm.sf(1.5), abs=0.04)


def test_an_empty_last_row_and_the_steps_between_rows_get_chances(of_b):
    new = chain(SHORT + 50)[SHORT : SHORT + 4].copy()
    new.iloc[1:3] = np.nan
    assert_same(of_b.predict(new.iloc[[0, 3]]), of_b.predict(new))
    chances, notes = with_notes(of_b.predict, new[:3])
    assert chances.dropna().index.tolist() == new.index[:3].tolist()
    assert "stale at b (2 days old), a (2 days old)" in notes[0]


def test_old_rows_among_the_new_correct_the_kept_ones_and_erase_none(fitted):
    data = chain()
    assert_same(fitted.predict(data.iloc[[N - 20, N]])[-1:], fitted.predict(data[N : N + 1]))


def test_a_corrected_value_replaces_the_kept_one(fitted):
    corrected = chain()[N - 1 : N].assign(a=2.5)
    assert fitted.predict(corrected)["b"].item() == pytest.approx(stats.norm.sf(1.5, 0.8 * 2.5, 0.6), abs=0.1)


def test_an_empty_cell_in_a_repeated_row_keeps_the_old_value(of_b):
    last = chain(SHORT + 50)[SHORT - 1 : SHORT]
    assert of_b.predict(last.assign(a=np.nan))["b"].item() == pytest.approx(of_b.now["chance"].item(), rel=1e-5)


def test_the_notes_on_new_rows_stay_with_a_forecast_that_is_brought_up_to_date(of_b):
    moved, notes = with_notes(up_to_date, findings_of(of_b), chain(SHORT + 50)[-2:])
    assert list(moved.warnings_now) == notes
    assert notes[0].startswith("The model looks back")


def test_rows_from_within_the_record_end_where_they_end(of_b):
    data = chain(SHORT + 50)
    assert_same(of_b.predict(data[500:503]), of_b.predict(data[:503])[500:])


@pytest.mark.parametrize(("ranges", "is_told"), [(1.49, False), (1.51, True), (-0.49, False), (-0.51, True)])
def test_a_last_value_over_half_the_fitted_range_outside_it_is_told(of_b, ranges, is_told):
    data = chain(SHORT + 50)
    least, most = data["a"][:SHORT].agg(["min", "max"])
    notes = notes_on(of_b, data[SHORT : SHORT + 2].assign(a=[0, least + ranges * (most - least)], c=888))
    assert [note[:37] for note in notes] == ["The latest value at a lies far beyond"] * is_told


def test_the_fitted_record_given_again_is_told(of_b):
    assert notes_on(of_b, chain(SHORT + 50))[0].startswith("Most of these rows are no later than the record")


@pytest.mark.parametrize(
    ("n_skipped", "n_new", "covered"), [(5000, 32, 32), (5000, 33, None), (35, 2, 32), (34, 2, None)]
)
def test_a_note_says_if_under_half_of_the_past_is_there(of_b, n_skipped, n_new, covered):
    """The model looks back twice its span of 30 days, two changes, and three days of a gap."""
    note = (
        f"The model looks back 65 days, but the new data and the rows that it kept cover only {covered} days of that."
        " The rest counts as usual. For the best chances, give the rows since the model was fitted."
    )
    chances, notes = with_notes(of_b.predict, chain(SHORT + 50)[SHORT : SHORT + n_new].shift(n_skipped, "D"))
    assert (len(chances), notes) == (n_new, [note] if covered else [])


@pytest.fixture(scope="module")
def of_an_array():
    return fit(chain(SHORT + 50).to_numpy()[:SHORT], targets="1")


def test_a_single_row_of_an_array_is_not_taken_for_a_transposed_table(of_an_array):
    rows = chain(SHORT + 50).to_numpy()[SHORT:]
    named = of_an_array.predict(pd.DataFrame(rows[:1], columns=["0", "1", "2"]))
    assert named.notna().to_numpy().tolist() == [[True]]
    assert_same(of_an_array.predict(rows[:1]), named)
    assert_same(of_an_array.predict(pd.DataFrame(rows[:1])), named)
    with pytest.raises(tw.InputError, match="look transposed"):
        of_an_array.predict(rows.T)


def test_rows_without_times_are_told_how_to_go_on_from_the_record(of_an_array):
    values = chain(SHORT + 50).to_numpy()
    assert notes_on(of_an_array, values[SHORT:]) == [
        "The new rows count from 0, as rows without times do. So they do not go on from the record, and the first"
        " chances lack their past. To go on from it, give the rows their times: the next is 600."
    ]
    going_on, notes = with_notes(of_an_array.predict, pd.DataFrame(values[SHORT:], index=range(SHORT, SHORT + 50)))
    np.testing.assert_allclose(going_on, of_an_array.predict(values)[SHORT:], atol=1e-6)
    assert notes == []
    assert not any("count from 0" in note for note in notes_on(of_an_array, values[:SHORT]))


def test_numbered_steps_that_are_skipped_count_as_missing(of_an_array):
    rows = pd.DataFrame(chain(SHORT + 50).to_numpy())
    rows.iloc[SHORT : SHORT + 5] = np.nan
    skipping = of_an_array.predict(rows.iloc[SHORT + 5 :])
    np.testing.assert_allclose(skipping, of_an_array.predict(rows).iloc[SHORT + 5 :], atol=1e-6)


def test_gaps_in_rows_without_times_are_not_filled_from_the_start_of_the_record(of_an_array):
    rows = chain(SHORT + 50).to_numpy()[SHORT:].copy()
    rows[40:, 1] = np.nan
    assert of_an_array.predict(rows)["1"].dropna().index.tolist() == list(range(43))


@pytest.fixture(scope="module")
def market():
    """Trading days to Friday 24 June 2005, with extremes in winter."""
    data = chain(1480, "B")
    data = data.add(np.cos(2 * np.pi * data.index.day_of_year.to_numpy() / 365), axis=0)
    return data, fit(data[:"2005-06-24"], targets="c", high=1.5)


@pytest.mark.parametrize(("day", "skipped"), [("06-27", None), ("06-28", "1 working day"), ("07-08", "9 working days")])
def test_skipped_trading_days_count_as_a_holiday_with_a_note(market, day, skipped):
    data, found = market
    note = (
        f"There is no row for the {skipped} between the model's last row and the new ones. That counts as a holiday."
        " If there was trading, give those rows too."
    )
    assert notes_on(found, data[f"2005-{day}" :][:2]) == ([note] if skipped else [])


def test_after_a_long_closure_a_lone_row_has_no_past_but_has_its_season(market):
    data, found = market
    new = data["2005-07-11":]
    chances, notes = with_notes(found.predict, new[:1])
    assert_same(chances, found.predict(new)[:1])
    assert len(notes) == 1
    assert "cover only 1 trading day of that" in notes[0]


def test_a_weekend_on_other_days_is_no_holiday():
    days = pd.bdate_range("2000", periods=301, freq="C", weekmask="Sun Mon Tue Wed Thu")
    data = chain(301).set_axis(days)
    assert days[-1].day_name() == "Sunday"
    assert notes_on(fit(data[:-1], targets="b"), data[-1:]) == []


def test_sessions_and_uneven_rows_go_on_as_they_were_read():
    hours = pd.date_range("2000-01-03", periods=1500, freq="h")
    sessions = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour < 17)][:328]
    uneven = pd.Timestamp("2000") + pd.to_timedelta(np.random.default_rng(0).integers(1, 999, 328).cumsum(), "min")
    for times, calendar in ((sessions, "trading"), (uneven, "rows")):
        data = chain(328).set_axis(times)
        found = fit(tw.read(data[:320], calendar=calendar), targets="b")
        assert_same(found.predict(data[320:321]), found.predict(tw.read(data, calendar=calendar))[320:321])


def test_rows_in_a_climate_model_s_calendar_stand_alone():
    cftime = pytest.importorskip("cftime")
    days = cftime.num2date(np.arange(305), "days since 2000-01-01", "360_day")
    data = chain(305).set_axis(pd.Index(days))
    chances, notes = with_notes(fit(data[:300], targets="b").predict, data[300:])
    assert chances.dropna().index.tolist() == [f"2000-11-0{day}" for day in range(1, 6)]
    assert "cover only 5 days of that" in notes[0]


def test_a_few_morning_rows_have_the_seasonal_levels_that_they_have_in_a_whole_day():
    plan = Plan(1, 1, 1, 3, 10, ("year", "day"), (6, 4))
    phases = np.array([np.full(24, 0.4), np.arange(24) / 24])
    definitions = [Definition(0.9, np.nan, True, 3, np.nan, False)]

    def levels_of(n_rows):
        history = ValueHistory(np.zeros((1, n_rows)), phases[:, :n_rows], np.zeros(n_rows), definitions, plan)
        return history.level_at(0, np.arange(24.0), 3)

    # These rows lie 0.4 of the way from the year's node 2 to node 3, and 0, 1/6 and 2/6 from the day's node 0 to 1.
    assert levels_of(3) == pytest.approx(2.4 * 4 + np.arange(3) / 6)
    assert levels_of(24) == pytest.approx(levels_of(3))
