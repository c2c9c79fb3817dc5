"""Phrases about a survey, the same in the terminal and in figures."""

from selfmotion import Survey


def survey_headline(survey: Survey) -> str:
    """Such as "xarm7: 500 poses (task: pose; method: adaptive)"."""
    settings = survey.settings
    poses = f"{settings.poses:,} {'pose' if settings.poses == 1 else 'poses'}"
    if survey.missing:
        poses = f"{len(survey):,} of {poses}"
    return f"{settings.robot}: {poses} (task: {settings.task}; method: {settings.method})"


def survey_statuses(survey: Survey) -> str:
    """Such as "497 regular, 3 singular (1 in doubt)"."""
    summary = survey.summary()
    statuses = ", ".join(f"{poses:,} {name}" for name, poses in summary["statuses"].items())
    return f"{statuses} ({summary['doubtful']:,} in doubt)" if summary["doubtful"] else statuses
