"""`tailwait demo storms`."""

from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tailwait._api.result import Result


def storms() -> "Result":
    """Simulate storms that move east, and find their direction and speed again from the series alone."""
    import tailwait
    from tailwait import msv

    print(
        "Simulated storms move east at 20 km an hour. Can the waits tell which way, and how fast?\n"
        "Sites km0 to km200 lie along the track, that far east; far_north lies off it.\n"
        "So km0 should lead km40 by 2 hours and km200 by 10, and far_north should have no link.\n"
    )
    study = msv.preset("east")
    data = study.model.simulate(study.sites, steps=study.steps, dt=study.dt, rng=0).rename_axis("hours")
    result = tailwait.analyze(data, sites=study.sites.assign(unit="km"), rng=0, progress=True)
    return replace(result, account=f"Simulated storms moving east at 20 km an hour. {result.account}")
