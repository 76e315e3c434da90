"""The placebo in words."""

from tailwait._engine.placebo import Placebo
from tailwait._options import Options
from tailwait._result.pairs.wording import percent

_MOVED = {"years": "by whole years", "periods": "by whole cycles", "offsets": "far in time"}
_FALLBACKS = {
    "years": "'years', which swaps whole periods. It takes a shared trend for a link",
    "local": "'local' with long blocks. It takes a shared swing that is shorter than a block for a link",
    "blocks": "'blocks'. It takes a shared trend for a link",
}
_UNSEEN = "This check cannot see a shared trend, shared outages, or a cycle that the moves break."


def sentence(placebo: Placebo | None) -> str:
    if placebo is None:
        return ""
    return (
        f"As a placebo, {placebo.n_pairs} pairs were moved apart {_MOVED[placebo.moved_by]} so that no link is left:"
        f" {percent(placebo.share)} had p at most 0.05, and about 5% should. {_UNSEEN}"
    )


def notes(placebo: Placebo | None, options: Options) -> list[str]:
    if placebo is None:
        return []
    if placebo.fallback is not None:
        assert placebo.automatic_share is not None
        return [
            f"The automatic null failed the placebo: it found too many links among series that were moved apart"
            f" ({percent(placebo.automatic_share)} had p at most 0.05). So every pair has the null"
            f" {_FALLBACKS[placebo.fallback]}."
        ]
    if not placebo.failed:
        return []
    return [
        "The p-values cannot be trusted: the test finds too many links among series that were moved apart, and so have"
        f" none ({percent(placebo.share)} had p at most 0.05). {_remedy(options)}"
    ]


def _remedy(options: Options) -> str:
    if options.test == "welch":
        return "Leave out --test (in Python: test=), since the default test is calibrated."
    if not options.leaves_null_open:
        chosen = [name for name in ("trials", "timescale", "block") if getattr(options, name)]
        if options.null != "auto":
            chosen.append("null")
        flags = " and ".join(f"--{name}" for name in chosen)
        keywords = " and ".join(f"{name}=" for name in chosen)
        return f"Leave out {flags} (in Python: {keywords}), so that a null can be chosen that passes."
    return (
        "No other null passed. If the series share a cycle, name it with --period (in Python: period=), or take it"
        " out of the values, as --seasonal (seasonal=True) does. If events come in bursts, keep only the first of each."
    )
