"""The flags of `selfmotion survey`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from selfmotion_sandbox.cli.flags import (
    Method,
    Rng,
    Seeds,
    Step,
    flag,
)


@dataclass(frozen=True)
class PoseFlags:
    poses: Annotated[
        int | None, flag("--poses", "N", "Random poses within limits. Default: 500.", "Poses")
    ] = None
    file: Annotated[Path | None, flag("--from", "F.csv", "Or the poses in a file.", "Poses")] = None
    grid: Annotated[
        str | None,
        flag("--grid", "PLANE", "Or a grid on the plane xy, xz or yz through the target.", "Poses"),
    ] = None
    size: Annotated[
        str | None, flag("--size", "N[,M]", "The grid's points a side. Default: 41.", "Poses")
    ] = None
    extent: Annotated[
        str | None,
        flag("--extent", "L,R,B,T", "The grid's edges, in metres. Default: all in reach.", "Poses"),
    ] = None


@dataclass(frozen=True)
class SearchFlags:
    """Those of `solve`, less the seeding: a survey always uses the compiled IK."""

    method: Method = None
    step: Step = None
    seeds: Seeds = None
    rng: Rng = None


Workers = Annotated[
    int | None, flag("--workers", "N", "How many processes solve. Default: one a core.", "Workers")
]
Scheduler = Annotated[
    str | None, flag("--scheduler", "ADDRESS", "Or solve on this Dask cluster.", "Workers")
]
Out = Annotated[
    Path | None,
    flag("--out", "F.csv|F.json", "Write the rows as they come, or resume from them.", "Output"),
]
Plot = Annotated[
    Path | None, flag("--plot", "F.png|svg|pdf", "Draw the histograms and the maps.", "Output")
]
