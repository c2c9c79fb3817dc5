"""How many components the xArm7 has at 500 random poses, and how many of them are usable."""

from pathlib import Path

import numpy as np

import selfmotion as sm
from comparison import METHODS, NOT_GIVEN, Line, compare, main
from selfmotion_sandbox.figures.survey import save_survey_figure


def share(counts: np.ndarray, *wanted: int) -> str:
    return f"{np.isin(counts, wanted).mean():.1%}"


def demo(out: Path, quick: bool) -> list[Line]:
    robot, poses = sm.load_robot("xarm7"), 40 if quick else 500
    surveys = [sm.survey(robot, poses, method=method) for method in METHODS]
    for method, survey in zip(METHODS, surveys, strict=True):
        save_survey_figure(survey, out / f"xarm7-survey-{method}.png")
    counts = [survey.counts for survey in surveys]
    usable = [survey.usable_counts for survey in surveys]
    # Angles wrapped to ±π before the limits are checked never reach joint 4's range beyond π.
    narrowed = sm.load_robot("xarm7", limits={"joint4": (robot.lower[3], np.pi)})
    wrapped = [sm.survey(narrowed, surveys[0].targets, method=m).usable_counts for m in METHODS]
    of = f"{poses} poses:"
    return [
        compare(f"{of} 4 components", NOT_GIVEN, counts, lambda each: share(each, 4)),
        compare(f"{of} 8 components", "about 60%", counts, lambda each: share(each, 8)),
        compare(f"{of} 4, 8 or 9 components", "90%", counts, lambda each: share(each, 4, 8, 9)),
        compare(f"{of} most components", "20", counts, np.max),
        compare(f"{of} in doubt", NOT_GIVEN, surveys, lambda each: each.summary()["doubtful"]),
        compare(f"{of} 4 usable", "just over 60%", usable, lambda each: share(each, 4)),
        compare(f"{of} 2, 4 or 5 usable", "92%", usable, lambda each: share(each, 2, 4, 5)),
        compare(f"{of} 4 usable, wrapped", "just over 60%", wrapped, lambda each: share(each, 4)),
        compare(f"{of} 2, 4 or 5 usable, wrapped", "92%", wrapped, lambda e: share(e, 2, 4, 5)),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
