"""Choosing and tuning a scikit-learn pipeline, in a space with branches. The seed splits the data.

The loss is the Brier score: on data this small, error rates would mostly tie.
"""

import warnings
from collections.abc import Iterable
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from sklearn import config_context, datasets
from sklearn.decomposition import PCA
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, Normalizer, StandardScaler
from sklearn.tree import DecisionTreeClassifier

from benchmarks.quality.spaces import Array, Choice, Integer, Real
from benchmarks.quality.tasks import Objective, Task

# name: (loader, rows to tune on). The other rows are held out.
DATA = {
    "wine": (datasets.load_wine, 90),
    "breast-cancer": (datasets.load_breast_cancer, 180),
    "digits": (datasets.load_digits, 180),
}
SCALERS = {"standard": StandardScaler, "range": MinMaxScaler, "norm": Normalizer}
FOLDS = 3

SPACE = {
    "scaler": Choice(tuple(SCALERS)),
    "reduction": Choice(("none", "pca")),
    "kept": Real(0.1, 0.9, when={"reduction": ["pca"]}),
    "model": Choice(("linear", "kernel", "neighbours", "tree")),
    "C": Real(1e-3, 1e4, log=True, when={"model": ["linear", "kernel"]}),
    "kernel": Choice(("rbf", "poly"), when={"model": ["kernel"]}),
    "gamma": Real(1e-4, 1e1, log=True, when={"model": ["kernel"]}),
    "degree": Integer(2, 4, when={"kernel": ["poly"]}),
    "neighbours": Integer(1, 30, when={"model": ["neighbours"]}),
    "weights": Choice(("uniform", "distance"), when={"model": ["neighbours"]}),
    "depth": Integer(1, 12, when={"model": ["tree"]}),
    "leaf": Integer(1, 20, when={"model": ["tree"]}),
}


@cache
def split(name: str, seed: int) -> list[Array]:
    load, rows = DATA[name]
    features, labels = load(return_X_y=True)
    return train_test_split(features, labels, train_size=rows, stratify=labels, random_state=seed)


def steps(x: dict[str, Any], features: int) -> Iterable[Any]:
    yield SCALERS[x["scaler"]]()
    if x["reduction"] == "pca":
        yield PCA(round(x["kept"] * features), svd_solver="full")
    if x["model"] == "kernel":
        shape = {"gamma": x["gamma"], "degree": x.get("degree")}
        yield Nystroem(x["kernel"], **shape, n_components=50, random_state=0)
    if x["model"] == "neighbours":
        yield KNeighborsClassifier(x["neighbours"], weights=x["weights"])
    elif x["model"] == "tree":
        yield DecisionTreeClassifier(
            max_depth=x["depth"], min_samples_leaf=x["leaf"], random_state=0
        )
    else:
        yield LogisticRegression(C=x["C"], max_iter=50)


def brier(x: dict[str, Any], train: Array, test: Array, known: Array, wanted: Array) -> float:
    with warnings.catch_warnings(action="ignore"), config_context(skip_parameter_validation=True):
        model = make_pipeline(*steps(x, train.shape[1])).fit(train, known)
        errors = model.predict_proba(test) - (wanted[:, np.newaxis] == model.classes_)
    return float(np.mean(np.sum(errors**2, axis=1)))


def cross_validated(name: str, seed: int, x: dict[str, Any]) -> float:
    rows, _, labels, _ = split(name, seed)
    folds = StratifiedKFold(FOLDS).split(rows, labels)
    return float(np.mean([brier(x, rows[a], rows[b], labels[a], labels[b]) for a, b in folds]))


def held_out(run: Objective) -> dict[str, float]:
    return {"held out": brier(run.reported, *split(run.task.name, run.task.seed))}


def tasks(
    names: Iterable[str] = DATA.keys(), seeds: Iterable[int] = range(30), budget: int = 60
) -> list[Task]:
    return [
        Task(name, partial(cross_validated, name, s), SPACE, budget, s, ("TPE",), judge=held_out)
        for name, s in product(names, seeds)
    ]
