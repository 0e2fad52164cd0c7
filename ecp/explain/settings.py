"""The tuned numbers. Distances are in the unit cube. benchmarks/explain.py shows their effect."""

# What counts
TOLERANCE = 0.01  # of the best value
SPREAD_SHARE = 1e-3  # of the values' spread: a gain above this pays, however large the value
LEAST_GAIN = 1e-7  # of that spread: a smaller gain does not pay, however near 0 the value
NIL = 1e-10  # of that spread: a best value this small is 0, and has no 1% to speak of

# The models
MOST_FEATURES = 50  # parameters and options: past this, no sample that is quick to fit will do

# Around the best point
RADII = 0.02, 0.2, 2.0  # around the best, in which a model looks for its optimum, in turn
TRUSTED = 0.1  # the most of the variation that a model may miss, to be believed past the first
PATIENCE = 2  # times the axes plus two: the trials that a guided search takes to get there
UNTRIED = 0.15  # of its range: a bound that no trial has come nearer to is not blamed
TOUCH = 1e-3  # how near a bound or a limit that optimum must be to rest on it
NEAR_BOUND = 0.3  # and how near for it to matter that the model cannot rule that out
LEAST_FORCE = 0.03  # worthwhile gains over a whole range: a weaker pull holds nothing back
INWARD = 0.05  # the step from a bound over which the doubt in its pull is measured
SURE = 2.0  # standard deviations by which a pull or a gain must stand out
FLAT = 0.02  # worthwhile gains: if a wider radius adds less, the optimum only drifts along a flat
FAINT = 0.01  # of the spread or the steepest slope: a doubtful pull below this counts as none
FRONT_PULL = 0.05  # of the front's extent over a whole range: a weaker pull holds nothing back
IDLE = 0.3  # of the data's scatter: a parameter that moves a curve by less is not fitted

# Limits along a slice, in spreads of their excess
SURELY_BROKEN = 3.0  # standard errors by which an excess must stand out
LEAST_BREACH = 1e-4  # and the least that it must be, beyond those
GRAVE_BREACH = 0.01  # a range is withheld if an excess this large may lie inside it
PINCHED = 0.25  # of the objective's own range: the least width by which the doubt in one is judged

# How far the models may differ, before an answer is withheld: fewer wrong against more given
PULL_DOUBT = 1.2  # the range of their pulls on a bound, over the pull
PRICE_DOUBT = 0.15  # of a limit's price, on average
SLOPE_DOUBT = 0.2  # the first one's error in the slopes that set a price, over the steepest
RANGE_MISSED = 0.01  # of the nearest trials' variance, that it may miss and still give ranges
ERROR_DOUBT = 0.12  # of a standard error
RANGE_DOUBT = 0.2  # of a tolerance's width, at either end
SHARE_DOUBT = 0.06  # in any parameter's share
UNFITTED = 0.2  # the share of a fit's sum of squares that a further step may still remove

# Over the whole space
LEAST_COVER = 2, 0.05  # trials for each axis that lie so far apart: with fewer, nothing is said
GOOD_COVER = 5, 0.15  # and with fewer of these, the model is mostly guessing from its trend
SOBOL_DRAWS = 2048, 16_000  # at most, and the most points that they may come to over all axes
MISSED = 0.5  # the most of the variance that the model may miss, each trial left out in turn
UNKNOWN = {False: 0.005, True: 0.08}  # the most that it may be unsure of, without that and with it

# Progress
LATE = 1 / 3  # the last share of the trials, whose gain speaks for the next
SETTLED = 0.3  # worthwhile gains: a search whose model promises less has settled
CLEAR = 2.0  # and under noise, one whose model promises more has not
UNEXPLORED = 0.01  # of the space: if a better value may lie in more, an optimum is called local
WIDE_OPEN = {False: 0.05, True: 0.5}  # and past this, more budget may well pay
THOROUGH = 25  # trials for each axis, from which on the second of those holds
FRONT_GAIN = 0.005  # of a front's extent: the least advance that pays
