import gzip
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xarray as xr

import tailwait as tw
from tailwait._io import limits, prepare

ROWS = "".join(f"2020-01-{day:02},{day},{day % 7}\n" for day in range(1, 31))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Check the path"),
        ("", "empty"),
        ("date,a,b\n", "no rows"),
        ("date,a\n2020-01-01,1\n2020-01-02,2\n", "only one series"),
        ("date,a,b\n" + ROWS + "2020-01-31,1,wet\n", "column 'b': 'wet' is not a number"),
        ("date,a,b\n" + ROWS + "2020-01-31,inf,1\n", "'a' is infinite at 2020-01-31"),
        ("date,a,a\n" + ROWS, "one series is named a"),
        ("date,a,b\n" + ROWS + "2020-01-30,1,1\n", "2020-01-30 occurs more than once"),
        ("date,a,b\n" + ROWS + "2020-01-31,1,1,1\n", "line 32"),
    ],
)
def test_one_message_that_names_the_file_and_the_cause(tmp_path, text, message):
    path = tmp_path / "data.csv"
    if text is not None:
        path.write_text(text)
    with pytest.raises(tw.InputError, match=rf"data\.csv: .*{message}"):
        prepare(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(ROWS.encode())[:-20], "cut short"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"PAR1\0\0\0", "cannot be read as Parquet"),
        (b"\x89HDF\r\n\x1a\n\0\0", "cannot be read as NetCDF"),
        (b"\x93NUMPY\x01\x00", "cannot be read as a NumPy"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"<!DOCTYPE html><title>Sign in</title>", "web page"),
        (b"date,a,b\n2020-01-01,1,\0\n2020-01-02,1,2\n", "line 2 holds a zero byte"),
        ("date,site,v\n2020-01-01,Zürich,1\n".encode() + b"2020-01-02,Z\xfcrich,1\n", "line 3 is not UTF-8"),
        (b"site,2020-01-01,2020-01-02,2020-01-03\na,1,2,3\nb,4,5,6\n", "transposed"),
        (b"date,a,b\n2020-01-01,1 mm,2 mm\n2020-01-02,3 mm,2 mm\n2020-01-03,1 mm,4 mm\n", "'1 mm' is not a number"),
        (b"date,site,rain\n2020-01-01,a,2 mm\n2020-01-01,b,3 mm\n", "'rain' holds text"),
        (b"date,a\n2020-01-01,1,2,3,4,5\n2020-01-02,1,2,3,4,5\n", "line 2 has 6 cells"),
        (b"year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2020" + b",1" * 12, "months of one series"),
        (b"time_s,unit\nabout 0.5,a\n0.7,b\n0.9,a\n1.4,b\n", "line 2.*'about 0.5'"),
    ],
)
def test_damaged_and_foreign_files(tmp_path, content, message):
    (tmp_path / "data").write_bytes(content)
    with pytest.raises(tw.InputError, match=f"data: .*{message}"):
        tw.read(tmp_path / "data")


def test_a_truncated_classic_netcdf_is_not_read_as_zeros(tmp_path):
    whole = xr.DataArray(np.ones((500, 4)), dims=["time", "site"]).to_netcdf(engine="scipy")
    (tmp_path / "a.nc").write_bytes(bytes(whole)[:-1000])
    with pytest.raises(tw.InputError, match="cut short"):
        tw.read(tmp_path / "a.nc")


def test_pickles_are_not_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]), allow_pickle=True)
    with pytest.raises(tw.InputError, match="array of numbers"):
        tw.read(tmp_path / "a.npy")


def test_only_local_files_are_read():
    with pytest.raises(tw.InputError, match="only local files"):
        tw.read("file:///data.csv")


def test_an_empty_folder(tmp_path):
    with pytest.raises(tw.InputError, match="no data file"):
        tw.read(tmp_path)


@pytest.mark.parametrize(
    ("limit", "value", "pack"),
    [
        ("TEXT_BYTES", 100, bytes),
        ("TEXT_BYTES", 100, gzip.compress),
        ("LINE_BYTES", 12, bytes),
        ("TEXT_COLUMNS", 2, bytes),
        ("SERIES", 1, bytes),
        ("STEPS", 10, bytes),
        ("CELLS", 50, bytes),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, value, pack):
    (tmp_path / "data").write_bytes(pack(("date,a,b\n" + ROWS).encode()))
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(tw.InputError, match="limit"):
        tw.read(tmp_path / "data")


def test_an_archive_that_unpacks_to_far_more_than_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 2**16)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0,0\n" * 2**20)
    with pytest.raises(tw.InputError, match="the limit for this file"):
        tw.read(tmp_path / "a.zip")


def test_a_stray_cell_in_the_far_corner_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ200000"] = "date", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(tw.InputError, match="reaches cell ZZ200000"):
        tw.read(tmp_path / "a.xlsx")


def test_a_stray_cell_in_a_workbook_that_does_not_state_its_extent(tmp_path):
    """Before version 0.11, python-calamine aborts the process here."""
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as stated, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as unstated:
        for name in stated.namelist():
            unstated.writestr(name, re.sub(rb"<dimension [^>]*>", b"", stated.read(name)))
    with pytest.raises(tw.InputError, match=r"cannot be read as a workbook \(Cell limit"):
        tw.read(tmp_path / "b.xlsx")
