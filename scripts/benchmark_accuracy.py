"""The example's median EDPs under the default solver, beside a fine-step reference.

It takes about twenty minutes on two cores, and resumes in FOLDER if it is cut off.
"""

import argparse

import numpy as np
import pandas as pd

import quakespan as qs

LEVELS = {"analysis.levels": [0.461, 0.978, 1.747]}
REFERENCE = LEVELS | {
    "solver.step": 0.001,
    "solver.adaptive": False,
    "solver.alpha": 0.8,
    "solver.tolerance": 1e-6,
    "bridge.sections.pier.fibers": 20,
}


def medians(table: pd.DataFrame, groups: list[str]) -> pd.Series:
    """A collapse counts as an infinite demand, so that both sides have the same records."""
    return table[groups].where(table["status"] == "completed", np.inf).median()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    path = qs.init("humboldt-bay", parser.parse_args().folder)
    fine, default = (qs.simulate(qs.load_study(path, keys)).table() for keys in (REFERENCE, LEVELS))
    # Where two references differ, the EDP itself has no value that is settled so closely.
    again = REFERENCE | {"solver.step": 0.0008, "analysis.levels": [fine["im"].min()]}
    finer = qs.simulate(qs.load_study(path, again)).table()
    groups = [name for name in fine if name.endswith("_max")]
    random = np.random.default_rng(0)
    for level, reference in fine.groupby("im"):
        ours = default[default["im"] == level]
        fallen = [int((each["status"] == "collapsed").sum()) for each in (ours, reference)]
        print(f"\n{level} g: {fallen[0]} collapses, and {fallen[1]} in the reference")
        draws = [reference.sample(frac=1, replace=True, random_state=random) for _ in range(1000)]
        resampled = pd.DataFrame([medians(each, groups) for each in draws])
        for name, median in medians(reference, groups).items():
            if np.isfinite(median):
                change = medians(ours, groups)[name] / median - 1
                low, high = (
                    np.quantile(resampled[name] / median, [0.05, 0.95], method="nearest") - 1
                )
                print(
                    f"  {name:26}{change:+7.1%}   90 % sampling interval {low:+.0%} to {high:+.0%}"
                )
    print("\nThe lowest stripe at a step of 0.0008 s, over the reference:")
    lowest, ours = (each[each["im"] == fine["im"].min()] for each in (fine, default))
    change = medians(finer, groups) / medians(lowest, groups) - 1
    print(change.map("{:+.1%}".format).to_string())
    print("\nThe default over the reference, run by run, in that stripe:")
    ratios = np.log(ours.set_index("record")[groups] / lowest.set_index("record")[groups])
    print(ratios.agg(["mean", "std"]).T.map("{:+.1%}".format).to_string())


if __name__ == "__main__":
    main()
