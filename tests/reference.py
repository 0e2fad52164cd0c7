"""The algorithms as the papers print them: one candidate at a time, sharing no code with ecp.

They take the library's random numbers, so they must ask the library's points.
"""

import math

import numpy as np


def generators(seed):
    """The generators of the candidates, the projection, and the first proposer."""
    children = np.random.SeedSequence(seed).spawn(7)
    seeds = children[0], children[4].spawn(1)[0], children[6].spawn(1)[0]
    return [np.random.default_rng(child) for child in seeds]


def ecp(f, bounds, n, seed, *, lower_bound=False, m=None, delta=0, beta=5, printed=False,
        epsilon=0.01, tau=None, patience=1000):  # fmt: skip
    """Maximize f. Return the points, and the ε and number of candidates of each."""
    rng, projection_rng, _ = generators(seed)
    low, high = np.array(bounds, dtype=float).T
    width, d = high - low, len(low)
    tau = tau or max(1 + 1 / (n * d), 1.001)
    diameter = np.linalg.norm(width)
    projection, stretch = None, 1.0
    if delta > 0 and d > (reduced := math.ceil(8 * math.log(beta * n) / (delta**2 - delta**3))):
        projection = projection_rng.standard_normal((d, reduced)) / math.sqrt(reduced)
        stretch = 1 / math.sqrt(1 - delta)

    x = low + rng.random(d) * width
    points, epsilons, counts = [x], [epsilon], [1]
    values, images = np.empty(n), np.empty((n, d if projection is None else reduced))
    values[0], images[0] = f(x), x if projection is None else x @ projection
    previous = 1
    for t in range(1, n):
        kept = slice(t) if m is None else np.argsort(values[:t], kind="stable")[:m]
        kept_values, kept_images, best = values[kept], images[kept], values[:t].max()
        counter = drawn = 0
        while True:
            x = low + rng.random(d) * width
            z = x if projection is None else x @ projection
            counter, drawn = counter + 1, drawn + 1
            if printed and counter - previous > patience:
                epsilon, counter = epsilon * tau, 0
            distances = np.linalg.norm(kept_images - z, axis=1)
            if (kept_values + epsilon * stretch * distances).min() >= best:
                break
            if not printed and drawn > patience:
                epsilon *= tau
        points.append(x)
        epsilons.append(epsilon)
        counts.append(drawn)
        values[t], images[t], previous = f(x), z, counter
        epsilon *= tau
        if lower_bound:
            epsilon = max(epsilon, np.ptp(values[: t + 1]) / diameter)
    return np.array(points), epsilons, counts


def lipo(f, bounds, n, seed, *, p=None, k=None, alpha=0.1, cap=math.inf):
    """LIPO if k is given, and AdaLIPO if not. After t evaluations, explore with chance p(t)."""
    rng, _, coin = generators(seed)
    low, high = np.array(bounds, dtype=float).T
    points = [low + rng.random(len(low)) * (high - low)]
    values, steepest = [f(points[0])], 0.0
    for t in range(1, n):
        slope = (1 + alpha) ** math.ceil(math.log(steepest, 1 + alpha)) if steepest else 0.0
        slope = slope if k is None else k
        explore = p is not None and coin.random() < p(t)
        known, heights, tried = np.array(points), np.array(values), []
        while True:
            x = low + rng.random(len(low)) * (high - low)
            tried.append(((heights + slope * np.linalg.norm(known - x, axis=1)).min(), x))
            if explore or tried[-1][0] >= heights.max():
                break
            if len(tried) == cap:
                x = max(tried, key=lambda pair: pair[0])[1]
                break
        points.append(x)
        values.append(f(x))
        slopes = abs(heights - values[-1]) / np.linalg.norm(known - x, axis=1)
        steepest = max(steepest, slopes.max())
    return np.array(points)
