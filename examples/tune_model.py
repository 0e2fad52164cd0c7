"""Tune a support vector classifier on scikit-learn's handwritten digits."""

from typing import Any

from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import ecp

IMAGES, DIGITS = load_digits(return_X_y=True)

SPACE = {
    "components": ecp.Integer(5, 50),
    "kernel": ecp.Choice(["linear", "rbf", "poly"]),
    "C": ecp.Real(1e-2, 1e3, log=True),
    "gamma": ecp.Real(1e-5, 1e-1, log=True, when={"kernel": ["rbf", "poly"]}),
    "degree": ecp.Integer(2, 5, when={"kernel": ["poly"]}),
}


def accuracy(settings: dict[str, Any]) -> float:
    """The settings hold only the parameters that their kernel has."""
    classifier = {name: value for name, value in settings.items() if name != "components"}
    model = make_pipeline(PCA(settings["components"], random_state=0), SVC(**classifier))
    return float(cross_val_score(model, IMAGES[:600], DIGITS[:600], cv=3).mean())


if __name__ == "__main__":
    result = ecp.maximize(accuracy, SPACE, budget=50, seed=0)
    print(result)
    print("Best settings:", result.x)
