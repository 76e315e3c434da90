"""NetCDF files and xarray objects, by the Climate and Forecast conventions."""
