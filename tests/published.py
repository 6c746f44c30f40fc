"""Facts about the reference data that several tests hold results against."""

CALTRAIN = "6512143-CT-17JUL-Caltrain-Sunday-01"

# TrainRuns.jl's shortest running times, in seconds.
TRAINRUNS_S = {
    ("local", "const"): 391.615,
    ("local", "slope"): 395.515,
    ("local", "realworld"): 3437.529,
    ("longdistance", "const"): 330.746,
    ("longdistance", "slope"): 331.609,
    ("longdistance", "realworld"): 2913.109,
}
