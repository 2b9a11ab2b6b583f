"""Scikit-learn models to tune, on datasets that come with it. Each score is cross-validated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import datasets, preprocessing
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import SGDClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

Array = NDArray[np.float64]
Setting = str | float
FOLDS = 3
MOST_SAMPLES = 450
# A squared error is over the target's variance. A fit that diverges gets this one.
WORST_ERROR = 10.0
SCALERS = {
    "none": preprocessing.FunctionTransformer,
    "standard": preprocessing.StandardScaler,
    "minmax": preprocessing.MinMaxScaler,
    "rows": preprocessing.Normalizer,
}


@dataclass(frozen=True)
class Variable:
    """A range of numbers, or of the numbers of categories."""

    lower: float
    upper: float
    integer: bool = False
    log: bool = False
    categorical: bool = False


class Data:
    """A dataset, shuffled once, and its folds under each scaler."""

    def __init__(self, load: Callable[..., tuple[Array, Array]], *, classes: bool) -> None:
        x, y = load(return_X_y=True)
        rows = np.random.default_rng(0).permutation(len(y))[:MOST_SAMPLES]
        x, y = x[rows], y[rows]
        self.classes = classes
        self.y = y if classes else (y - y.mean()) / y.std()
        self.tests = [np.arange(len(y)) % FOLDS == k for k in range(FOLDS)]
        self.scaled = {
            name: [scaler().fit(x[~test]).transform(x) for test in self.tests] for name, scaler in SCALERS.items()
        }

    @property
    def resolution(self) -> float:
        """The least difference between two scores."""
        return 1 / len(self.y) if self.classes else 0.0


@dataclass(frozen=True)
class Model:
    """An estimator and its settings to tune. The one named scaler applies to the data."""

    name: str
    held_out: bool
    data: Data
    estimator: Callable[..., Any]
    fixed: Mapping[str, Setting]
    space: Mapping[str, Variable | tuple[Setting, ...]]
    seeds: int = 10

    def error(self, settings: Mapping[str, Setting]) -> float:
        """Return the share of wrong classes, or the mean squared error."""
        given = {**self.fixed, **settings}
        folds = self.data.scaled[str(given.pop("scaler", "standard"))]
        y, predicted = self.data.y, np.zeros(len(self.data.y))
        for x, test in zip(folds, self.data.tests, strict=True):
            try:
                predicted[test] = self.estimator(**given).fit(x[~test], y[~test]).predict(x[test])
            except ValueError as error:
                if "finite" not in str(error) and "overflow" not in str(error):
                    raise
                predicted[test] = np.nan
        if self.data.classes:
            return float(np.mean(predicted != y))
        return float(np.fmin(np.mean((predicted - y) ** 2), WORST_ERROR))


def log(lower: float, upper: float) -> Variable:
    """Return a range on a log scale."""
    return Variable(lower, upper, log=True)


def whole(lower: int, upper: int, *, log: bool = False) -> Variable:
    """Return a range of integers."""
    return Variable(lower, upper, integer=True, log=log)


def models() -> list[Model]:
    """Return all of them."""
    cancer = Data(datasets.load_breast_cancer, classes=True)
    digits = Data(datasets.load_digits, classes=True)
    wine = Data(datasets.load_wine, classes=True)
    diabetes = Data(datasets.load_diabetes, classes=False)
    scalers = tuple(SCALERS)
    svc: dict[str, Variable | tuple[Setting, ...]] = {
        "kernel": ("linear", "rbf", "poly", "sigmoid"),
        "scaler": scalers,
        "C": log(1e-3, 1e4),
        "gamma": log(1e-5, 10),
        "degree": whole(2, 5),
    }
    return [
        Model("svc-cancer", False, cancer, SVC, {"max_iter": 2000}, svc),
        Model(
            "knn-wine",
            False,
            wine,
            KNeighborsClassifier,
            {"algorithm": "ball_tree"},
            {
                "weights": ("uniform", "distance"),
                "metric": ("euclidean", "manhattan", "chebyshev", "canberra", "braycurtis"),
                "scaler": scalers,
                "n_neighbors": whole(1, 100, log=True),
            },
            seeds=50,  # its runs differ by a sample or two, which ten cannot tell from chance
        ),
        Model(
            "mlp-diabetes",
            False,
            diabetes,
            MLPRegressor,
            {"max_iter": 15, "random_state": 0},
            {
                "activation": ("identity", "logistic", "tanh", "relu"),
                "solver": ("lbfgs", "sgd", "adam"),
                "learning_rate_init": log(1e-5, 1),
                "alpha": log(1e-5, 100),
                "hidden_layer_sizes": whole(2, 48, log=True),
            },
        ),
        Model(
            "boosting-diabetes",
            True,
            diabetes,
            GradientBoostingRegressor,
            {"n_estimators": 12, "random_state": 0},
            {
                "loss": ("squared_error", "absolute_error", "huber"),
                "max_features": ("sqrt", 0.6, 1.0),
                "learning_rate": log(0.01, 1),
                "subsample": Variable(0.2, 1),
                "max_depth": whole(1, 3),
                "min_samples_leaf": whole(1, 60, log=True),
            },
        ),
        Model(
            "tree-digits",
            True,
            digits,
            DecisionTreeClassifier,
            {"random_state": 0},
            {
                "criterion": ("gini", "entropy"),
                "splitter": ("best", "random"),
                "scaler": scalers,
                "max_features": Variable(0.05, 1),
                "min_samples_leaf": whole(1, 40, log=True),
                "ccp_alpha": log(1e-4, 0.3),
            },
        ),
        Model(
            "sgd-cancer",
            True,
            cancer,
            SGDClassifier,
            {"max_iter": 10, "random_state": 0},
            {
                "loss": ("hinge", "log_loss", "modified_huber", "perceptron", "huber", "epsilon_insensitive"),
                "penalty": ("l1", "l2", "elasticnet"),
                "learning_rate": ("constant", "optimal", "invscaling"),
                "scaler": scalers,
                "alpha": log(1e-7, 10),
                "eta0": log(1e-5, 10),
            },
        ),
        Model(
            "ridge-diabetes",
            True,
            diabetes,
            KernelRidge,
            {},
            {
                "kernel": ("linear", "rbf", "laplacian", "poly", "cosine"),
                "scaler": scalers,
                "alpha": log(1e-4, 1e3),
                "gamma": log(1e-4, 10),
            },
        ),
    ]
