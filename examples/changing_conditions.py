"""Learn the best setting of a reactor whose catalyst differs from batch to batch.

A turns into the product B, which decays to C. Heat speeds both, and the decay more so. A weak
catalyst needs more heat or more time, and time costs money. Each batch comes with its catalyst's
activity measured, and the search chooses the rest. The figures are made up.

It writes advice.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import ecp

SPACE = {"activity": (0.4, 1.6), "kelvin": (320, 400), "minutes": (10, 90)}
BATCHES = 60
ASSAY_ERROR = 0.2  # in points of profit


def profit(activity, kelvin, minutes):
    """The yield of B in percent, less the cost of the reactor's time."""
    warmth = 1 / 360 - 1 / kelvin
    making, decay = 0.06 * activity * np.exp(5000 * warmth), 0.005 * np.exp(8500 * warmth)
    left = np.exp(-decay * minutes) - np.exp(-making * minutes)
    return 100 * making / (making - decay) * left - 0.3 * minutes


def learn(seed=0):
    plant = np.random.default_rng(seed)
    opt = ecp.Optimizer(SPACE, budget=BATCHES, direction="maximize", noisy=True, seed=seed)
    while not opt.done:
        batch = opt.ask(fixed={"activity": plant.uniform(*SPACE["activity"])})
        opt.tell(batch, profit(**batch.x) + ASSAY_ERROR * plant.normal())
    return opt


def rivals(opt, advice):
    """The range of times whose expected profit is within two standard errors of the advised."""
    times = np.append(np.linspace(*SPACE["minutes"], 161), advice.x["minutes"])
    guesses = ecp.predict(opt, [advice.x | {"minutes": time} for time in times])
    close = [guess.value >= advice.value - 2 * advice.error for guess in guesses]
    return times[close].min(), times[close].max()


def draw(opt, activities, advice):
    figure, (setting, outcome) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    low, high = np.transpose([rivals(opt, one) for one in advice])
    tried = np.array([[trial.x["activity"], trial.x["minutes"]] for trial in opt.trials])
    setting.fill_between(activities, low, high, alpha=0.25, label="as good, within the error")
    setting.plot(activities, [one.x["minutes"] for one in advice], label="advised")
    setting.plot(*tried.T, ".", color="gray", label="batches")
    setting.set(xlabel="catalyst activity", ylabel="minutes in the reactor")

    value, error = np.transpose([(one.value, one.error) for one in advice])
    outcome.fill_between(
        activities, value - 2 * error, value + 2 * error, alpha=0.25, label="two standard errors"
    )
    outcome.plot(activities, value, label="expected")
    outcome.plot(activities, [profit(**one.x) for one in advice], "k--", lw=1, label="true")
    outcome.set(xlabel="catalyst activity", ylabel="profit at the advised setting")
    setting.legend()
    outcome.legend()
    figure.savefig("advice.png")
    plt.close(figure)


if __name__ == "__main__":
    opt = learn()
    activities = np.linspace(*SPACE["activity"], 13)
    advice = ecp.predict(opt, [{"activity": activity} for activity in activities])
    print("activity  kelvin  minutes  profit")
    for one in advice[::3]:
        activity, kelvin, minutes = one.x.values()
        print(f"{activity:8.1f}{kelvin:8.1f}{minutes:9.1f}{one.value:8.1f} ± {one.error:.1f}")
    draw(opt, activities, advice)
