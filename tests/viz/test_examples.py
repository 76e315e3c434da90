import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import tailwait as tw

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def with_fewer_spikes(records, folder):
    """Every third unit, which is much quicker."""
    spikes, sites = (pd.read_csv(records / f"spikes_human35_{part}") for part in ("times.csv.gz", "sites.csv"))
    sites = sites[::3]
    sites.to_csv(folder / "spikes_human35_sites.csv", index=False)
    spikes[spikes["unit"].isin(sites.iloc[:, 0])].to_csv(folder / "spikes_human35_times.csv.gz", index=False)
    return folder


@pytest.mark.parametrize(
    ("name", "finding"),
    [
        ("stocks", "cvx>xom 1"),
        ("currencies", "Welch: 54 of 132"),
        ("rain", "Quantile: 0.975"),
        ("electrophysiology", "amygdala_right"),
        ("danube", "Flow-connected pairs: 156"),
    ],
)
def test_example(name, finding, shared_data, tmp_path, monkeypatch, capsys):
    written = []
    if name == "electrophysiology":
        shared_data = with_fewer_spikes(shared_data, tmp_path)
    # Rendering is most of an example's time, and has its own tests.
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **options: written.append(path))
    monkeypatch.setattr(tw.Result, "report", lambda result, path: written.append(path))
    monkeypatch.setattr(sys, "argv", [name, str(shared_data), str(tmp_path)])
    monkeypatch.syspath_prepend(EXAMPLES)
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    assert finding in capsys.readouterr().out
    assert {path.suffix for path in written} == {".png", ".html"}
