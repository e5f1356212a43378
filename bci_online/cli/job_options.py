"""Options of the commands that run many jobs."""

from typing import Annotated

from typer import Option

Jobs = Annotated[int, Option(metavar="N", help="Processes to work in; -1 is one a core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the jobs to this Dask scheduler.")
]
Cache = Annotated[
    bool, Option("--cache/--no-cache", help="Keep results on disk, so that a sweep resumes.")
]
