"""Every tuned number of the guided search, with what it trades.

Lengths are shares of the unit cube's side, unless they are said to be shares of a radius.
`python -m benchmarks.quality.parts` measures what the larger parts are worth.
"""

import attrs
import numpy as np


@attrs.frozen
class Regime:
    """The settings that depend on how much one trial reveals.

    One number hides the curvature, which then takes O(d²) points to learn. With constraints or
    residuals the gradients of the responses carry most of it, so fewer and nearer points do.

    Attributes:
        probe_sides: The opening's probes along each axis: two show the curvature, one is cheaper.
        first_stride: Scales the first radius: wide sees more hills, narrow fits better.
        look_around: Over d², the turns passed before the first climb, to pick a better basin.
        rest: The turns passed between two climbs: more find better starts, and delay the climb.
        sample: The model's points for each feature, or 0 for as many as a quadratic needs.
        distrust: How much less the sample's furthest points count: locality against knowledge.
        ripple_length: As a share of the sample's radius: long is smooth, short sees detail.
        first_bend: Scales the first weights of all but the linear term: low gives long first steps.
        least_bend: Scales their least weights: low lets a linear response be matched exactly.
        warps: Whether the model may see the cost through a power transform.
        optimism: Deviations credited to a step: more spreads the sample, less converges sooner.
        shape_period: The new values between two changes of the region's shape: more save time.
        curvature_rate: How fast the region's shape follows the Hessian: speed against jitter.
        likelihood_rate: How fast it follows the model's likelihood, likewise.
        shape_axes: With more axes that rate falls, since it would overfit d² entries.
        most_stretch: The shape's largest condition number: narrow valleys against running away.
        patience: How little one failed step shrinks the region in many dimensions.
        overtaking: A restart ends this share of its radius from a better point: soon against sure.
        iterations: The most expansions in a subproblem: a better step against its cost in time.
        resolution: The share of the merit below which a promised gain is not worth a trial.
        stall: A climb pauses once its latest steps gain under this share of the merit's spread.
        pause: The trials that then go elsewhere, in models' worth: basins against precision.
        reserve: Those at the end of the budget that belong to the paused climb, likewise.
        trend_share: Of `Surrogate`'s turns, those that go to the lowest point of the trend.
        zooms: By turns, the global search looks at these shares of the space, around the best.
        detours: Whether other walks may stand in for a climb. They know nothing of limits or fits.
    """

    probe_sides: int
    first_stride: float
    look_around: int
    rest: int
    sample: float
    distrust: float
    ripple_length: float
    first_bend: float
    least_bend: float
    warps: bool
    optimism: float
    shape_period: int
    curvature_rate: float
    likelihood_rate: float
    shape_axes: int
    most_stretch: float
    patience: float
    overtaking: float
    iterations: int
    resolution: float
    stall: float
    pause: float
    reserve: float
    trend_share: float
    zooms: tuple[float, ...]
    detours: bool

    def model_size(self, features: int) -> int:
        """How many points a model wants."""
        quadratic = QUADRATIC_SAMPLE * (features + 1) * (features + 2) / 2 + features
        return int(self.sample * features + 2 if self.sample else quadratic)


ONE = Regime(
    probe_sides=2,
    first_stride=1.0,
    look_around=28,
    rest=2,
    sample=0,
    distrust=0.0,
    ripple_length=0.55,
    first_bend=1.0,
    least_bend=1.0,
    warps=True,
    optimism=1.5,
    shape_period=2,
    curvature_rate=0.055,
    likelihood_rate=0.016,
    shape_axes=7,
    most_stretch=1e6,
    patience=1.5,
    overtaking=1.0,
    iterations=2,
    resolution=1e-13,
    stall=0.03,
    pause=4,
    reserve=3,
    trend_share=0.2,
    zooms=(1, 0.25, 1, 0.06),
    detours=True,
)
MANY = Regime(
    probe_sides=1,
    first_stride=1.2,
    look_around=16,
    rest=3,
    sample=4.5,
    distrust=0.6,
    ripple_length=0.8,
    first_bend=0.1,
    least_bend=1e-3,
    warps=False,
    optimism=0.5,
    shape_period=1,
    curvature_rate=0.008,
    likelihood_rate=0.035,
    shape_axes=10,
    most_stretch=30,
    patience=1.1,
    overtaking=0.3,
    iterations=6,
    resolution=1e-9,
    stall=1e-3,
    pause=1.3,
    reserve=0.7,
    trend_share=0.6,
    zooms=(1,),
    detours=False,
)

# --- What a step may cost. Larger limits know more, and take longer.
LATEST, BEST, PENDING = 400, 100, 64  # the trials that are looked at, of each kind
MOST_AXES = 40  # past this, a full model of one number does no better than a separable one
MOST_FEATURES = 200  # past this, a model of them all costs more than it can learn
USUAL_SAMPLE, LARGEST_SAMPLE = 100, 200  # the second is for many dimensions, and for noise
CANDIDATES = 64  # in one round of a search on the model

# --- Reading the history
CELL = 0.02  # closer points are one and the same for the lie of the land: detail against clutter
ZOOM_TURNS = 4  # times d + 2 trials go to each of a regime's zooms
PENALTY_JUMP = 1e3  # a value this many times further up than the rest is a penalty, not a value
PENALTY_SPAN = 0.15  # provided that the rest span this much, unlike the last steps of a climb
PRIOR_SUCCESSES = 5  # calm the rate of failures at the start

# --- The model. Weights are for its terms: linear, round, separable, quadratic, cubic, quartic,
# ripple and noise. None falls below its least weight, so that it can come back.
FIRST_WEIGHTS = np.array([1, 1, 0.3, 0.3, 0.3, 0.1, 1, 1e-4])
LEAST_WEIGHTS = np.array([1e-14, 1e-4, 3e-5, 3e-5, 1e-4, 1e-4, 1e-4, 1e-13])
# Ripples alone fall back to the mean beyond the data, and steps would creep. So the trend keeps
# these weights, at least, beside theirs.
LEAST_TREND = np.array([2, 1, 0.3, 0.3, 0, 0, 0, 0])
INERTIA = 0.3  # degrees of freedom that speak for a weight as it is: steady against quick
NOISE_HURDLE = 5.0  # and those that speak against noise, in responses thought to have none
WEIGHT_CHANGE = 30.0  # the most that one round multiplies or divides a weight by
JITTER = 1e-14  # added to the kernel's diagonal: safety against precision
CHOICE_LENGTH = 0.2  # how far apart two options are: near shares more of what is learned
QUADRATIC_SAMPLE = 1.7  # points for each coefficient of a quadratic: accuracy against locality
NOISY_SAMPLE = 50  # more points where there is noise to average
IRRELEVANT = 1e8  # times the change at the nearest points: such a point would cost their digits
LEVERAGE = 3.0  # a far point joins the sample if it alone covers a direction by this factor
# The cost's transforms, as an exponent and a shift. A shift is how far below the sample's best the
# power starts, in median gaps, or if negative how far above it, in largest gaps. 1e-9 is for a log.
POWERS = (
    (1, 1),
    *((exponent, shift) for exponent in (0.5, 2) for shift in (0.001, 0.01, 0.04, 0.15, 0.5)),
    *((1e-9, shift) for shift in (0.1, 1, -1.03, -1.3)),
)
POWER_SAMPLE = 8  # points that say nothing of the transform, since any would fit them
POWER_HURDLE = 10.0  # by how much its log likelihood must beat that of none

# --- The subproblem
SETTLED = 0.01  # it ends when an expansion moves the step by under this share of its length
BACKTRACKS = np.array([1, 0.5, 0.2, 0.05])  # the shares of a move that are tried on the model
LATTICE_STEPS = 5  # discrete changes that one step may combine: bold against safe
DIFFERENCE = 0.03  # of the radius, to difference a user's function over: smooth against exact
MARGIN = 1.0  # deviations by which to aim inside a limit: feasible sooner against closer
MARGIN_COST = 0.5  # the share of a step's gain that its margins may give away
MARGIN_ROOM = 0.4  # and the share of a two-sided limit's range that each may take
BREACH_PRICE = 1e3  # of breaking a limit, in slopes of the cost: higher is harder to solve
PENALTY = 2.0  # a limit's penalty over its multiplier: high rejects good steps along a curve
LEAST_PENALTY = 0.3  # of the largest multiplier, for limits that do not bind yet
LEAST_MULTIPLIER = 0.01  # the same where none binds, in slopes of the cost
PENALTY_MEMORY = 0.7  # how slowly a penalty falls: one poor model must not forgive a breach
ROUGH_PENALTY = 10.0  # in spreads of the cost for one of the excess, before there is a model

# --- The region
GOOD_STEP, POOR_STEP = 0.7, 0.1  # the shares of its promise that widen and narrow the region
GROWTH = 2.0  # the radius after a good step, in lengths of that step
SHRINKAGE = 0.25, 0.5  # the range of factors after a poor step
LEAST_BLAME = 0.2  # the least share of that shrinkage in many dimensions, before `patience`
BLUNDER = 30.0  # a first step that loses this many times the merit is far too long
CURVED_STEP = 0.6  # a step that gains but for a breach of under this share of it is not to blame
PLATEAU_GROWTH, PLATEAU_RADIUS = 1.3, 0.5  # a step that changes nothing looks further, up to this
NOISE_ALLOWANCE = 3.0  # deviations of noise that a step may fall short by without blame
SMALLEST_RADIUS = 1e-9  # a climb ends below this: precision against trials
ACCURATE, ACCURACY_BONUS = 0.3, 3.0  # steps this near their promise make the Hessian count more
FORGETTING = 0.35  # of the running shares of accurate steps, and of steps inside the region
FIRST_SHAPE = 0.3  # the power of each axis's curvature that first scales it: ½ would trust it fully
UNEVEN = 150.0  # provided that the curvatures differ by this factor
INSIDE = 0.8  # of the radius: a shorter step is the model's own choice, and not the region's
CURVATURE_CLIP, LIKELIHOOD_CLIP = 3.0, 0.3  # the most that one step may ask of the shape, in logs
MOST_PACE = 3  # new values that one change of shape may stand for

# --- A local step
NOISY_OPTIMISM = 5.0  # under noise, only wide steps show a signal
SHARES = np.array([1, 1, 1, 0.5, 0.5, 0])  # of the way to the model's best, where candidates lie
ROUNDS, BLOCKED_ROUNDS = 2, 6  # of ever nearer candidates; the second if that point is not open
IN_PLACE = 1e-3  # of the radius: a step this short says that the region is too wide
NARROWING = 10.0  # and it then narrows by this factor
CONFIRMATIONS = 2  # steps with nothing to gain, before the climb believes it
POLL_PERIOD = 4  # every so many steps change a discrete value: choices against reals
POLL_STALE = 0.15  # a discrete change counts as tried if it was made within this distance
RESTORE_AFTER = 3  # infeasible trials in a row, before a step goes for feasibility alone
RESTORE_DEPTH, RESTORE_GROWTH = 0.7, 3.0  # how far inside it aims, in breaches, and on a retry
RESTORE_TRIES = 4  # from one centre, before it is given up
RESTORE_REACH = 0.1  # of the radius: a larger breach is for ordinary steps to mend
FINE = 1e-3  # of the longest step: a batch stops crowding a place where steps are this short
COVERED = 0.1  # of a step's length: a pending point this near makes it needless
LONG_STEP, SHORT_STEP = 2.5, 0.4  # the other lengths that a batch tries
STENCIL = 0.15  # of the step, the size of a batch's points around it: the next step's scale
STENCIL_GREED = 0.3  # how much they prefer a good merit to a poorly known direction

# --- Trying out branches
MOST_BRANCHES = 12  # up to so many combinations of options, each is a problem of its own
OPTION_TRIALS, OPTION_SHARE = 8, 0.55  # each option gets so many turns, within this share
OPTION_POOL, OPTION_INSET = 250, 0.8  # candidates for a turn, from this share of each axis
BLIND_SHARE = 0.375  # of those turns come before the model
CROWDED = 0.1  # along one axis, all smaller gaps are as bad as none
EMPTIEST = 0.85  # it then picks among places with this share of the most room: needles against hope
FAIR_CANDIDATES, FAIR_OPTIMISM = 20, 0.7  # how many of them, and the deviations credited to each
FREE_TRIALS, TRYOUT_SHARE = 16, 0.67  # the turns in any branch, and the most budget for all
FREE_ROOM, FREE_OPTIMISM = 0.06, 1.7  # they keep this far from other points: detail is for climbs
POOR, TRYOUT_OFFSET = 0.65, 0.1  # the quantile at which the model caps costs; see `standard_logs`
LEVEL_SAMPLE = 3  # a branch needs more points than this to be called level
LEVEL_LEADER = 0.15  # the best one is, if its costs vary by under this share of its lead
OPTION_GAP = 0.55  # how far apart it takes two options to be
BRANCHED_LENGTHS = 0.6, 0.25  # of its term for the whole point, and of those for each parameter
BRANCHED_SUM, BRANCHED_NOISE = 1.0, 0.01  # the weight of the latter, and of noise, beside the first

# --- From climb to climb
BRANCH_REST = 1  # the turns passed between climbs where there are branches to start in
RESERVE_SHARE = 0.22  # of the budget, the most that a paused climb keeps, with branches or detours
LEVEL_BRANCH = 0.1  # a branch whose costs vary by under this share of another's can wait
LEAST_HOPE = 0.02  # the appeal of a branch in which nothing has varied
LOOK_AROUND_SHARE = 1 / 7  # the most of the budget that may pass before the first climb
IDLE_STEPS = 8, 4  # a climb ends after this many steps without gain, plus this many an axis
NOISY_PATIENCE = 3  # times as many under noise
TOO_SLOW = 0.3  # it also ends when d + 2 steps close under this share of the way to the best
GLANCE_AFTER = 1.5  # steps without gain, after which a climb glances at the trend
GLANCE_PERIOD = 1.2  # at most once in so many times d + 2 trials: rugged ground against smooth
GLANCE_RADIUS = 0.003  # and not once the region is smaller than this
STALL_QUANTILE = 0.3  # of the landmarks' gaps: the merit's spread, which a stall is judged by
STALL_SWING = 10.0  # a last step that loses this many stalls' worth shows a wide region instead
STALL_INSIDE = 0.6  # how often the model must have put its best inside a stalled region
RECORD_RADIUS = 0.08  # of a climb from a new best point that others found
RESTART_ISOLATION = 0.3  # a start gains nothing from being further than this from better points
RESTART_RANK = 3  # added to a start's rank: more favours isolated starts, less good ones
RESTART_RADIUS, LARGEST_RESTART = 0.4, 0.2  # a share of the isolation, and its limit
RESTART_CHOICES, VISITED = 150, 400  # how many starts are weighed, and old centres remembered

# --- Questions about the ground
SUM_AFTER = 2  # steps without gain, before one trial asks whether the cost is a sum
EXACT_SUM, NEAR_SUM = 1e-6, 0.03  # interactions over main effects: none, and few enough if rugged
SLOPE_STEP = 2e-3  # to the point that shows the slope: within a ripple, and above rounding
USUAL_SLOPES = 0.8  # the share of the slopes from afar, the gentlest, that it is compared with
STEEP = 1.6  # times those, it shows ripples. A kink reaches about 1.5
NEAREST, NEAR, FAR = 1e-5, 0.05, 0.2  # the bounds of what is near the best point, and what is far
RIPPLE_SAMPLE, RIPPLED = 5, 1.3  # so many near points, this much steeper, show ripples too
HILL_SHARE, HILL = 0.4, 1.25  # how far along a chord to look, and how far above it a hill stands

# --- Detours. Pairs are a number of trials or points, and how many more for each axis.
POLISH = 14, 2  # left for the climb that follows one
DETOUR_SHARE = 0.8  # and the most of the remaining budget that it may take
PLANE = 2  # up to so many axes, lines pay on any rugged ground
LINES_LENGTH, NEAR_LENGTH = 100, 25  # their steps for each axis: on a sum, and on nearly one
PLANE_LENGTH = 10  # and in a plane
SHORTEST_LINES = 7  # for each axis: fewer would not find another basin
NEAR_TOLERANCE, CHECK_SPACING = 0.1, 2.5  # later tests of nearly a sum, and how fast tests thin out
LINES_CLOSING = 6  # the last trials for each axis go to the dips: precision against basins
LINES_LANDING = 0.01  # the radius of the climb that follows
LINES_RESOLUTION = 1e-14  # of the cost: a smaller gain would be lost in rounding
FIRST_DOUBT, MOST_DOUBT = 1.5, 10  # scale the Lipschitz constants: thorough against quick
FEW_VALUES = 20  # an axis with no more has them all tried, once the first doubt finds no place
BEND_FADING = 15  # how fast a bend loses its say with distance: uneven ripples against unseen ones
RISE_TO_BOUND = 10  # how steeply the cost is taken to rise past the outermost places
GAP_ODDS, GAP_WARINESS = 0.15, 1.5  # a gap's gain beside a dip's, and the power that discounts it
GAP_INSET, LEAST_GAP = 0.25, 0.005  # of a gap, how far a trial keeps from its ends; the finest one
FUNNEL_LENGTH = 30  # its steps for each axis
FUNNEL_GROWTH = 0.4  # or in a long run, this share of the trials so far
SHORTEST_FUNNEL = 50, 25  # the fewest that pay, beside d: for a wide one, and for a narrow one
FUNNEL_ZOOM = 0.04  # the width of a narrow one, beside a wide one's
FUNNEL_SPACING = 1.7  # of its length, from its start to the next: the rest is for climbs
FUNNEL_WIDTH, FUNNEL_AXES = 0.25, 0.3  # the cloud's first deviation, over d to this power
FUNNEL_RATE = 0.068  # decades that it narrows in d steps: precision against the right ripple
FUNNEL_DEPTHS = 0.5, 3.2  # the fewest and most decades in all
FUNNEL_LANDING = 0.9  # the radius of the climb that follows, in its last widths
FUNNEL_SAMPLE, FUNNEL_CELL = (20, 5), 0.3  # its model's points, and their spacing in widths
FUNNEL_OFFSET = 0.3  # of the median gap, added before the logarithm: low favours the very best
FUNNEL_CANDIDATES, FUNNEL_OPTIMISM = 48, 3.0  # from the cloud, and the deviations credited to each
FUNNEL_REDRAW = 2.0  # times the width, the odds that a candidate has a random option on each choice
FUNNEL_WITNESSES = 4  # times d + 2 points are needed to judge the model's misfit
SMOOTH, FORMLESS = 0.08, 0.85  # misfits below which it ends, and above which its clock hurries
FUNNEL_HURRY = 4  # by this factor
ELITE = 16, 1.1  # the best points, which the cloud follows: steady against quick
COVARIANCE_RATE, MOST_COVARIANCE_RATE = 0.7, 0.5  # how fast its shape follows theirs, over d²
ROUGH_WEIGHTS = 3, 0.5, 0.14, 1.8  # its model's constant, round, quadratic and ripple terms
ROUGH_NOISE, ROUGH_LENGTH = 0.32, 0.4  # and its noise, and the ripples' length over the sample's

# --- Failures
TWIN = 1e-11  # how far a second try lies from a failed point, so that it is a new point
TWIN_SOLITUDE = 1e-7  # and how far other points must be, for the pair to prove anything
MOST_TRIES = 4  # at one point, once failures are known to strike by chance
BENEFIT_OF_DOUBT = 1.5  # by how many the further tries that were in vain may outnumber the others
ALARM = 0.18  # the share of evaluations lost at which caution turns into retreat
RETREAT = 5.0  # the longest retreat, in radii
TEST_SPACING = 2.5  # each failure that is tried again in vain puts off the next test by this factor
CAUTION = 8  # steps for which a lost evaluation calls for that retreat
SAFETY_SAMPLE = 30, 6, 120  # the points that tell safe ground: at least, for each axis, at most
SAFETY_BAR = 0.3, 0.8  # how sure a step must be of success, as failures grow: 1 vetoes sound ground
SAFETY_TOLERANCE, SAFETY_SLOPE = 0.08, 8.0  # the rate of failures that raises it, and how fast
SAFEST = 0.9  # the quantile of candidates that always passes
WALL_QUANTILE = 0.8  # of the sound points, which a retreat goes behind

# --- Noise
TEST_AFTER = 3  # steps without gain, before one trial asks whether noise is why
TEST_LOSSES = 2  # failed tests, after which the centre is taken to lie at a wall
TEST_NUDGE = 1e-5  # of the radius: wide enough to show a solver's rounding
MATERIAL = 1e-3  # noise matters above this share of the usual differences
USUAL_QUANTILE = 0.4  # of the differences from the centre
NOISE_FLOOR = 0.3  # of the difference that the test saw, as the least noise
FIRST_REPEATS, REPEAT_PERIOD = 2, 25  # with noisy=True: to size the noise, and to keep sizing it
EXACT_PERIOD = 100  # trials between repeats, once they have shown no noise
LAST_REPEATS = 0.05  # the share of the budget that checks the answer: honesty against search
SURE_REPEATS = 8  # equal repeats that show an objective with ties to be free of noise
SWAMPED = 30.0  # smoothing takes over once d + 2 points lie within this many deviations of the best
MISFIT = 0.07  # the model's error as a share of a point's gap: wide samples against bias
WINDOW = 100.0  # deviations above the best, past which a point is left out
OUTLIER = 5.0  # robust deviations
SMOOTHING_LENGTH = 0.3  # of the sample's radius, at first
SMOOTHING_TREND = 0.05  # scales LEAST_TREND
LEAST_SLOPE = 0.3  # the linear weight beside the quadratic ones: doubt about where the bottom is
NUGGET = 0.3  # deviations by which the truth may differ from the model at any one point
OWN_NOISE = 4  # repeats after which a point's own scatter counts as much as everyone's
WARINESS = 0.3  # standard errors added to a point's estimate before the best is picked
LINE_SHARES = np.array([-0.3, -0.1, 0.03, 0.1, 0.3, 0.6])  # of the way to a candidate
NOISY_REACH = -2.0, 0.0  # candidates' distances, as powers of ten of the sample's radius
NOISY_STEP = 0.06  # of the sample's radius, how far the incumbent may move at once
NOISY_ANYWHERE = 12  # candidates from the whole space
NOISY_ALONG_AXES = 1 / 3  # of the others, those that move one axis alone
NOISY_REPEATS = 4  # good points that are candidates for a repeat
NOISY_MARGIN = 0.6  # standard errors by which the incumbent keeps inside a limit
NOISY_RIVALS = 12  # good points whose standing a trial may change
NOISY_REST = 0.15  # the share of turns passed to the global search

# --- Surrogate
GLOBAL_SAMPLE, GLOBAL_CANDIDATES = 80, 100  # landmarks fitted, and candidates of each kind
BOUND_CANDIDATES = 400  # for the Lipschitz bound, which is cheap
GLOBAL_LENGTH, LENGTH_RANGE = 0.3, (0.08, 0.5)  # of its ripples, at first and ever
LENGTH_RATE, LENGTH_CHANGE = 0.1, 0.3  # how fast that follows the likelihood, and at most
GLOBAL_TREND = 0.1  # scales LEAST_TREND, since the whole space is seldom one bowl
GLOBAL_OPTIMISM = 1, 3  # the range of deviations credited, which varies from turn to turn
LIMIT_OPTIMISM = 0.5  # and those credited to a constraint
WILD = 30.0  # spreads, past which an excess is tamed: a sharp boundary against outliers
NOVELTY = 6.0  # a new point keeps up to this many cells from the others, by turns
FRESH = 0.7  # or this share of the most that any candidate keeps, in a crowded space
LINE_SHARE = 0.6  # of its turns redraw one coordinate of the best point
COVER_SHARE = 0.04  # of its turns go to the emptiest place, whatever the model says
BRANCH_COVER_SHARE = 0.45  # the same with branches, so that a few trials cannot condemn one
LIPSCHITZ_SHARE = 0.3  # of its turns go to the lowest Lipschitz bound
PARENT_ODDS = 0.3  # that a nearby candidate comes from the best point, else the next, and so on
NEARBY = -1.6, -0.6  # its distance, as powers of ten
REDRAW = 0.3  # the odds that it has another option on each choice
TREND_RIPPLES, TREND_RADIUS = 0.2, 0.3  # their length, and the reach for each √d
LEAST_TREND_SAMPLE = 0.4  # the trend is fitted to at least this share of the landmarks, the best

# --- Trade-offs
FRONT_DESIGN = 5  # points for each axis, before the first model
FRONT_SAMPLE = 100  # nearest to the chosen point of the front
FRONT_LENGTH, FRONT_DISTRUST = 0.35, 0.3  # as `ripple_length` and `distrust` in a Regime
FRONT_STRETCH_RATE, FRONT_STRETCH = 0.05, 1.2  # of each axis's own scale, and its limit, in logs
SKEWED = 8.0  # a response whose top is this much further from its median than its bottom is logged
LOG_OFFSET = 0.5  # of the way from its bottom to its median, added before the logarithm
FRONT_MARGIN = 0.3  # deviations kept from each limit
FRONT_RAYS = 256  # along which hypervolume is measured: finer gaps against time
FRONT_REFERENCE = 0.3  # how far past the front's worst values it counts: ends against middle
FRONT_LEAST = 0.5  # of the costs' spread over the front's size, as its least extent
FRONT_WIDE, FRONT_WIDTH = 0.22, 4.0  # the share of steps that count this many spreads further
FRONT_TAIL = 0.005  # ends that trade worse than this do not set the front's extent
FRONT_EXTEND, FRONT_OVERSHOOT = 0.35, 0.02  # the share of steps that believe a cost can fall more
FRONT_MEMORY = 500  # the most points of the front that are looked at
PARENTS, GENERATIONS, SURVIVORS = 30, 6, 5  # of breeding on the model: a better step against time
MUTATION = -2.2, -0.5  # the first generation's steps, as powers of ten
COOLING = 0.6  # and how each generation narrows them

# --- The sweep by axes
SWEEP_BUDGET = 3  # with fewer trials than this for each axis, a full model is too slow to start
SWEEP_AXES = 10  # up to so many, a full model pays on any budget
LINEAR_BUDGET = 1.5  # the same for many responses, whose first model is of use at once
SWEEP_GROUPS = 6  # the fewest groups in one pass: a move combines √d axes at most
SWEEP_ROOM = 2.2  # trials left for each axis, to probe it on both sides
SWEEP_RETREAT = 2.0  # failed probes by which the base backs away: safety against relevance
SWEEP_MEMORY = 200  # the curvatures that stand in for a missing probe
SWEEP_OUTLIER = 10.0  # times their median, past which they are cut off
SWEEP_SHRINK, SWEEP_WIDEST, SWEEP_PLATEAU = 0.3, 0.3, 0.45  # the next probe: at least, at most
SWEEP_SMALLEST, SWEEP_AFRESH = 1e-9, 0.2  # below the first, an axis starts again at the second
