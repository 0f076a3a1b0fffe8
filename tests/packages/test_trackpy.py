"""From a film, through trackpy itself, to heat. Debian lacks trackpy, so run.sh runs this."""

import numpy as np
import pytest
import trackpy

from test_python import beads, heatsweep

FRAMES, RATE, PIXEL = 200, 100, 0.5
HOMES = (16, 48)


@pytest.fixture(scope="module")
def truth():
    return beads(len(HOMES), FRAMES)


@pytest.fixture(scope="module")
def linked(truth):
    """Two beads, one above the other. The second is out of sight in frame 100."""
    rows, columns = np.indices((64, 40))
    spots = np.array(
        [
            np.exp(-((columns - 20 - x[:, None, None] / PIXEL) ** 2 + (rows - home) ** 2) / 8)
            for home, x in zip(HOMES, truth, strict=True)
        ]
    )
    spots[1, 100] = 0
    trackpy.quiet()
    located = trackpy.batch(
        (250 * spots.sum(axis=0)).astype(np.uint8), 15, minmass=500, processes=1
    )
    return trackpy.link(located, 5, memory=1)


@pytest.mark.parametrize("filtered", [False, True])
def test_trackpys_own_table_gives_each_beads_work(linked, truth, filtered):
    table = trackpy.filter_stubs(linked, 50) if filtered else linked
    options = {"potential": "(x - t)^2", "rate": RATE, "scale": {"x": PIXEL}, "offset": {"x": -10}}
    with pytest.raises(heatsweep.HeatsweepError, match="gaps='bridge'"):
        heatsweep.measure(table, **options)
    with pytest.warns(heatsweep.HeatsweepWarning, match="gap"):
        found = heatsweep.measure(table, gaps="bridge", **options)
    by_height = linked.groupby("particle")["y"].mean().sort_values().index.astype(str)
    stretch = truth - np.arange(FRAMES) / RATE
    work = -(stretch[:, 1:] + stretch[:, :-1]).sum(axis=1) / RATE
    assert list(found["samples"].sel(track=list(by_height))) == [FRAMES, FRAMES - 1]
    assert np.allclose(found["work"].sel(track=list(by_height)), work, atol=0.05)
