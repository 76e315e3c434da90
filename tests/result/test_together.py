"""Options and methods where they meet each other."""

import pytest

import samples
import tailwait as tw


@pytest.mark.parametrize("name", ["quiet", "timescale", "max_lag", "block", "trials"])
def test_a_bad_span_names_a_keyword_of_analyze(name):
    with pytest.raises(tw.InputError, match=rf"^{name} \(--"):
        tw.analyze(samples.linked(), **{name: "3 dayz"})
