"""Direct links: the significant pairs that the other series do not explain.

Each kind of data has its own way to weigh a source against the other series. They all give `Evidence`, from which
`network` makes the links and `via` explains the other pairs.

- Values: `shocks`, then `regression`, with `coverage` for series that are partly missing.
- Event times: `restriction`; with a timescale, `synapses`.
"""
