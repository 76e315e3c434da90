"""From a sheet of cells to named series: which columns are times, names and values, and how tables join."""
