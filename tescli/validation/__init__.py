"""The evidence that `tes validate` replays, one module a suite."""

SUITES = (
    "enea",
    "layouts",
    "pcm-module",
    "exact",
    "wall",
    "sphere",
    "specimen",
    "deck",
    "air-store",
    "heat-plant",
    "packed-bed",
    "steam",
    "benchmarks",
)
