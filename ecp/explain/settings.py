"""The tuned numbers. Distances are in the unit cube. benchmarks/explain.py shows their effect."""

# What counts
TOLERANCE = 0.01  # of the best value
SPREAD_SHARE = 1e-3  # of the values' spread: a gain above this pays, however large the value
LEAST_GAIN = 1e-7  # of that spread: a smaller gain does not pay, however near 0 the value
SPREAD_TRIALS = 12  # the spread is that of so many trials, which lie as far apart as any
NIL = 1e-10  # of that spread: a best value this small is 0, and has no 1% to speak of

# The models
MOST_FEATURES = 50  # parameters and options: past this, no sample that is quick to fit will do
STRETCH_STEP = 0.4  # the first change of an axis's log scale: quick against steady
STRETCH_PULL = 0.3  # toward equal scales, against the likelihood
MOST_STRETCH = 3.0  # of a log scale
FIRST_LENGTH = 0.7  # of the ripples, as a share of the sample's radius
LENGTHS = 0.05, 3.0  # and its range
PENALTY_JUMP = 1e4  # a value this many times further up than the usual one is a penalty

# Around the best point
LOCAL_PASSES = 8  # of learning the scales: accuracy against the time that printing takes
LOCAL_SAMPLE = 40, 12, 160  # its size: at least, for each axis, at most
NOISY_SAMPLE = 200  # its size where there is noise to average
NEAREST = 1e-5  # points nearer to the best than this mostly show rounding
CLUTTER = 0.2  # of its distance from the best: how far a point must be from those already taken
OCTAVE = 3  # times the axes plus one: the most points at about one distance from the best
LEAST_SLOPE = 0.3  # the weight of a local model's linear term beside the quadratic ones, at least
WITNESSES = 3  # for each axis, the nearest points that differ along it always join the sample
NARROWER = 0.6, 0.35  # the shares of it, the nearest, that are tried in its place
ACCURATE = 1e-6  # unless the model misses less than this of the nearest points' variation
FOLDS = 3  # rival models, each of which lacks some of the sample
FOLD_PERIOD = 5  # namely one point in so many
RADII = 0.02, 0.2, 2.0  # around the best, in which a model looks for its optimum, in turn
TRUSTED = 0.1  # the most of the variation that a model may miss, to be believed past the first
PATIENCE = 2  # times the axes plus two: the trials that a guided search takes to get there
ITERATIONS = 6  # of the search for that optimum
TOUCH = 1e-3  # how near a bound or a limit that optimum must be to rest on it
LEAST_FORCE = 0.03  # worthwhile gains over a whole range: a weaker pull holds nothing back
INWARD = 0.05  # the step from a bound over which the doubt in its pull is measured
SURE = 2.0  # standard deviations by which a pull or a gain must stand out
FLAT = 0.02  # worthwhile gains: if a wider radius adds less, the optimum only drifts along a flat
FAINT = 0.01  # of the spread or the steepest slope: a doubtful pull below this counts as none

# How far the models may differ, before an answer is withheld: fewer wrong against more given
PULL_DOUBT = 1.2  # the range of their pulls on a bound, over the pull
PRICE_DOUBT = 0.15  # of a limit's price, on average
ERROR_DOUBT = 0.12  # of a standard error
RANGE_DOUBT = 0.2  # of a tolerance's width, at either end
SHARE_DOUBT = 0.08  # in any parameter's share
UNFITTED = 0.2  # the share of a fit's sum of squares that a further step may still remove

# Over the whole space
GLOBAL_PASSES = 14  # of learning the scales
GLOBAL_SAMPLE = 220  # the most trials: detail against time
CELL = 0.05  # points nearer each other than this tell the same of the whole space
SOBOL_DRAWS = 2048, 16_000  # at most, and the most points that they may come to over all axes
MISSED = 0.15  # the most of the variance that the model may miss, each trial left out in turn
UNKNOWN = 0.3  # and the most that it may be unsure of, over the whole space

# Progress
LATE = 1 / 3  # the last share of the trials, whose gain speaks for the next
SETTLED = 0.3  # worthwhile gains: a search whose model promises less has settled
CLEAR = 2.0  # and under noise, one whose model promises more has not
RUGGED = 0.3  # a model that misses this much of the variation may also miss a better optimum
THOROUGH = 25  # unless there are so many trials for each axis
FRONT_GAIN = 0.005  # of a front's extent: the least advance that pays
