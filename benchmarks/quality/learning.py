"""Applied problems: tuning scikit-learn models. The seed splits the data."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes, load_digits
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, Normalizer, StandardScaler, scale
from sklearn.svm import SVC, SVR

from benchmarks.quality.spaces import Array, Choice, Integer, Real


@cache
def diabetes(seed: int) -> list[Array]:
    features, target = load_diabetes(return_X_y=True)
    return train_test_split(scale(features), scale(target), train_size=200, random_state=seed)


@cache
def digits(seed: int) -> list[Array]:
    images, labels = load_digits(return_X_y=True)
    return train_test_split(images, labels, train_size=200, test_size=600, random_state=seed)


SVR_SPACE = {
    "C": Real(1e-2, 1e2, log=True),
    "gamma": Real(1e-4, 1e1, log=True),
    "epsilon": Real(1e-2, 2, log=True),
}


def svr_error(seed: int, x: dict[str, float]) -> float:
    """Held-out squared error of support vector regression on the diabetes data."""
    train, test, known, wanted = diabetes(seed)
    return float(np.mean((SVR(**x).fit(train, known).predict(test) - wanted) ** 2))


RIDGE_SPACE = {
    "alpha": Real(1e-4, 1e2, log=True),
    **{f"length{i}": Real(0.3, 100, log=True) for i in range(10)},
}


def ridge_error(seed: int, x: dict[str, float]) -> float:
    """Held-out squared error of kernel ridge regression with a length scale for each feature."""
    train, test, known, wanted = diabetes(seed)
    lengths = np.array([x[f"length{i}"] for i in range(10)])
    model = KernelRidge(alpha=x["alpha"], kernel="rbf", gamma=0.5).fit(train / lengths, known)
    return float(np.mean((model.predict(test / lengths) - wanted) ** 2))


SCALERS = {"standard": StandardScaler, "range": MinMaxScaler, "norm": Normalizer}

PIPELINE_SPACE = {
    "scaler": Choice(tuple(SCALERS)),
    "components": Integer(2, 50),
    "kernel": Choice(("poly", "rbf", "sigmoid")),
    "degree": Integer(2, 5),
    "C": Real(1e-2, 1e3, log=True),
    "gamma": Real(1e-4, 1e1, log=True),
    "coef0": Real(-1, 2),
}


def pipeline_error(seed: int, x: dict[str, Any]) -> float:
    """Held-out error rate of a scaler, PCA and a support vector classifier on the digits."""
    train, test, known, wanted = digits(seed)
    settings = {name: x[name] for name in ("kernel", "degree", "C", "gamma", "coef0")}
    model = make_pipeline(
        SCALERS[x["scaler"]](),
        PCA(x["components"], svd_solver="full"),
        SVC(**settings, max_iter=5000),  # steep polynomial kernels would never converge
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(train, known)
    return float(np.mean(model.predict(test) != wanted))
