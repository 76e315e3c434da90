"""One clean table, saved in every form, must come back the same."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from tailwait._io import limits, open_input

DAYS = pd.date_range("2019-12-20", periods=90, name="date").as_unit("us")
TABLE = pd.DataFrame(
    np.random.default_rng(0).normal(0, 2000, (90, 3)).round(2), index=DAYS, columns=["Zürich", "Bern", "Sion"]
)
TABLE.iloc[[0, 7, 8, 89], [1]] = np.nan
CSV = TABLE.to_csv(lineterminator="\n")
HEADER, BODY = CSV.split("\n", 1)
LONG = TABLE.reset_index().melt("date", var_name="station", value_name="flow")


def numbers(spell, **keywords):
    return TABLE.map(lambda value: "" if np.isnan(value) else spell(value)).to_csv(**keywords)


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def with_columns(**columns):
    return pd.concat([pd.DataFrame(columns), TABLE.reset_index(drop=True)], axis=1).to_csv(index=False)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


FORMS = {
    "plain": CSV,
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no final newline": CSV.rstrip("\n"),
    "semicolons": TABLE.to_csv(sep=";"),
    "tabs": TABLE.to_csv(sep="\t"),
    "pipes": TABLE.to_csv(sep="|"),
    "spaces": TABLE.to_csv(sep=" ", na_rep="NA"),
    "spaces and decimal commas": TABLE.to_csv(sep=" ", na_rep="NA", decimal=","),
    "aligned": TABLE.reset_index().to_string(index=False),
    "aligned with a clock": TABLE.to_csv(sep=" ", na_rep="NA", date_format="%F@%H:%M").replace("@", " "),
    "sep line": "sep=;\n" + TABLE.to_csv(sep=";"),
    "decimal commas": TABLE.to_csv(sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(decimal=","),
    "thousands": numbers("{:,.2f}".format),
    "european thousands": numbers(european, sep=";"),
    "swiss thousands": numbers(lambda v: f"{v:,.2f}".replace(",", "'"), sep=";"),
    "french thousands": numbers(lambda v: european(v).replace(".", "\N{NARROW NO-BREAK SPACE}"), sep=";"),
    "accounting": numbers(lambda v: f"${v:,.2f}" if v > 0 else f"(${-v:,.2f})"),
    "minus sign": numbers(lambda v: f"{v:+}".replace("-", "\N{MINUS SIGN}")),
    "trailing minus": numbers(lambda v: f"{abs(v)}{'-' * (v < 0)}"),
    "exponents": numbers("{:.8E}".format),
    "all quoted": TABLE.to_csv(quoting=1),
    "padded": CSV.replace(",", " ,  "),
    "padded quotes": TABLE.to_csv(quoting=1).replace('","', '", "'),
    "trailing separators": CSV.replace("\n", ",,\n"),
    "trailing separators in the body": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "trailing separator in the header": HEADER + ",\n" + BODY,
    "leading empty column": "," + CSV.replace("\n", "\n,").removesuffix(","),
    "title": "River flow, daily\nExported 2020-05-01\n\n" + CSV,
    "padded title": "River flow,,,\n2020,,,\n,,,\n" + CSV,
    "metadata": "Station count,3\nDate,2020-05-01\n" + CSV,
    "units": f"{HEADER}\n,m3/s,m3/s,m3/s\n{BODY}",
    "comments": "# a, b; c\n" * 300 + CSV.replace("\n2020-01-05", '\n# "checked\n2020-01-05') + "# end\n",
    "commented header": "# " + CSV,
    "empty rows": "\n\n" + CSV.replace("\n2020-01", "\n\n,,,\n  \n2020-01") + ",,,\n\n",
    "footer": CSV + "Total,1,2,3\n\nSource: FOEN\n",
    "repeated header": CSV.replace("\n2020-02-01", f"\n{HEADER}\n2020-02-01"),
    "upper case": CSV.replace("date", "DATE"),
    "unnamed dates": CSV.removeprefix("date"),
    "R row names": CSV.removeprefix("date,"),
    "row numbers": TABLE.reset_index().to_csv(),
    "dates last": TABLE.assign(when=DAYS).to_csv(index=False),
    "newest first": TABLE[::-1].to_csv(),
    "shuffled": TABLE.sample(frac=1, random_state=0).to_csv(),
    **{f"missing {word}": TABLE.to_csv(na_rep=word) for word in ("NA", "N/A", ".", "#N/A", "null", "-", "-99999")},
    **{
        pattern: TABLE.to_csv(date_format=pattern)
        for pattern in [
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%m/%d/%y", "%d/%m/%y", "%y-%m-%d"),
            *("%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM"),
            *("%Y-%m-%d 00:00:00-05:00", "%Y%m%d00"),
        ]
    },
    "year month day": with_columns(Year=DAYS.year, Month=DAYS.month, Day=DAYS.day),
    "month names": with_columns(day=DAYS.day, month=DAYS.month_name(), year=DAYS.year),
    "day of year": with_columns(YEAR=DAYS.year, DOY=DAYS.day_of_year),
    "date and its parts": with_columns(date=DAYS, year=DAYS.year, month=DAYS.month),
    "date and clock": with_columns(Date=DAYS.strftime("%d.%m.%Y"), Time="00:00"),
    "spreadsheet serials": with_columns(Date=(DAYS - pd.Timestamp("1899-12-30")).days),
    "long": LONG.to_csv(index=False),
    "long without its missing rows": LONG.dropna().to_csv(index=False),
    "long with any titles": LONG.set_axis(["when", "who", "what"], axis=1).to_csv(index=False, sep=";", decimal=","),
    "melted": TABLE.reset_index().melt("date").to_csv(),
    "long with an element": LONG.assign(element="Q", unit="m3/s").to_csv(index=False),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(**{"flow.csv": CSV, "README.txt": "About", "__MACOSX/._flow.csv": "\0"}),
    "zip by station": zipped(**{f"{n}.csv": TABLE[n].rename("flow").to_csv() for n in TABLE}),
    "parquet": TABLE.to_parquet(),
    "parquet with a date column": TABLE.reset_index().assign(date=DAYS.date).to_parquet(),
    "long parquet": LONG.to_parquet(),
}


def same(data):
    assert sorted(data.columns) == sorted(TABLE.columns)
    pd.testing.assert_frame_equal(data[TABLE.columns], TABLE, check_names=False, check_freq=False, check_exact=True)


@pytest.mark.parametrize("form", FORMS)
def test_form(form, tmp_path):
    content = FORMS[form]
    (tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
    same(tw.read(tmp_path / "data"))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    same(tw.read("-"))


def test_frames_in_other_shapes():
    for frame in (LONG, LONG.set_index("date"), LONG.set_index(["station", "date"]), TABLE[::-1]):
        same(tw.read(frame))


@pytest.mark.parametrize("corner", [{}, {"startrow": 3, "startcol": 2}])
def test_workbook(tmp_path, corner):
    with pd.ExcelWriter(tmp_path / "data.xlsx") as writer:
        TABLE.to_excel(writer, sheet_name="Flow", na_rep="n/a", **corner)
        if corner:
            pd.Series(["About", "these data"]).to_excel(writer, sheet_name="Read me", index=False)
            writer.sheets["Flow"]["A1"] = "River flow"
            writer.sheets["Flow"]["C99"] = "Source: FOEN"
    same(tw.read(tmp_path / "data.xlsx"))


def test_a_workbook_of_several_sheets_needs_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "data.xlsx") as writer:
        (TABLE * 2).to_excel(writer, sheet_name="Double")
        LONG.to_excel(writer, sheet_name="Flow", index=False)
    with pytest.raises(tw.InputError, match=r"2 sheets: Double, Flow.*--sheet"):
        tw.read(tmp_path / "data.xlsx")
    same(tw.read(tmp_path / "data.xlsx", sheet="flow"))


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf(tmp_path, kind):
    xr.DataArray(TABLE, dims=["time", "station"], name="flow").to_netcdf(tmp_path / "data.nc", format=kind)
    same(tw.read(tmp_path / "data.nc"))
    (tmp_path / "data.nc.gz").write_bytes(gzip.compress((tmp_path / "data.nc").read_bytes()))
    same(tw.read(tmp_path / "data.nc.gz"))


def test_data_with_no_dates(tmp_path):
    np.save(tmp_path / "a.npy", TABLE.to_numpy())
    np.savetxt(tmp_path / "b.txt", TABLE.to_numpy())
    np.savetxt(tmp_path / "c.txt", TABLE.to_numpy(), header="x y z")
    TABLE.to_csv(tmp_path / "d.csv", index=False)
    pd.DataFrame(TABLE.to_numpy()).to_csv(tmp_path / "e.csv", index=False)
    pd.DataFrame(TABLE.to_numpy()).to_csv(tmp_path / "f.csv")
    TABLE.set_axis([101, 205, 307], axis=1).to_csv(tmp_path / "g.csv", index=False, float_format="%.2f")
    TABLE.set_axis(["t", "ms", "day"], axis=1).to_csv(tmp_path / "h.csv", index=False)
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(tw.read(path), TABLE, err_msg=path.name)
        assert open_input(path, step="500Hz").axis.duration(1) == "2 milliseconds"


def test_large_files_are_read_a_few_series_at_a_time(tmp_path, monkeypatch):
    from pyarrow import parquet

    wide = pd.DataFrame(np.random.default_rng(0).random((90, 40)), index=DAYS).add_prefix("s")
    wide.to_parquet(tmp_path / "wide.parquet")
    asked, read = [], parquet.ParquetFile.read
    monkeypatch.setattr(parquet.ParquetFile, "read", lambda f, c, **more: asked.append(len(c)) or read(f, c, **more))
    monkeypatch.setattr(limits, "BLOCK_BYTES", 8 * 90 * 5)
    panel = open_input(tmp_path / "wide.parquet")
    np.testing.assert_array_equal(np.concatenate(list(panel.blocks())), wide.T)
    assert (panel.names, panel.axis.unit, max(asked)) == (list(wide), "day", 5)


def test_a_folder_with_a_file_per_station(tmp_path):
    for name in TABLE:
        pd.DataFrame({"flow": TABLE[name].dropna(), "level": 1.5}).to_csv(tmp_path / f"{name}.csv")
    (tmp_path / "sites.csv").write_text("site,lat,lon\nBern,47,7\n")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    with pytest.raises(tw.InputError, match=r"columns flow, level.*--variable"):
        tw.read(tmp_path)
    with pytest.warns(tw.TailwaitWarning, match=r"did not read sites\.csv"):
        same(tw.read(tmp_path, variable="flow"))


def test_files_that_continue_each_other(tmp_path):
    paths = [tmp_path / "b.csv", tmp_path / "a.parquet"]
    TABLE[:41].to_csv(paths[0])
    TABLE[40:].to_parquet(paths[1])
    same(tw.read(paths))
    (TABLE[40:] + 1).to_parquet(paths[1])
    with pytest.raises(tw.InputError, match="different values at 2020-01-29"):
        tw.read(paths)


def test_files_with_different_series(tmp_path):
    TABLE[["Bern"]].dropna().to_csv(tmp_path / "one.csv")
    TABLE[["Zürich", "Sion"]].to_csv(tmp_path / "two.csv", sep=";", date_format="%d.%m.%Y")
    same(tw.read(tmp_path))
