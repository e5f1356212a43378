"""Several methods under one protocol, or one finished model, as a report."""

from collections.abc import Sequence

from bci_online.datasets.person import Person
from bci_online.decoding.model import Model
from bci_online.errors import UserError
from bci_online.evaluation.crossval import Scoring, cross_validate, score_model
from bci_online.evaluation.jobs import Runner
from bci_online.evaluation.overlap import rest_warnings
from bci_online.evaluation.results import Report, ranked
from bci_online.evaluation.splits import Splitter
from bci_online.training.options import Options


def compare_methods(
    data: str,
    methods: Sequence[str],
    people: Sequence[Person],
    splitter: Splitter,
    options: Options,
    runner: Runner,
    scoring: Scoring,
) -> Report:
    """A method that cannot run, for want of torch say, is named and does not end the others."""
    splitter.split(people)
    runner.check()
    results, skipped = [], {}
    for method in methods:
        try:
            results.append(cross_validate(method, people, splitter, options, runner, scoring))
        except UserError as error:
            skipped[method] = str(error)
    if not results:
        raise UserError(skipped[methods[0]])
    return Report(
        data=data,
        split=str(splitter),
        options=options,
        false_rate=scoring.false_rate,
        results=ranked(results),
        skipped=skipped,
        warnings=rest_warnings(people),
    )


def report_on_model(
    data: str,
    model: Model,
    name: str,
    people: Sequence[Person],
    options: Options,
    runner: Runner,
    scoring: Scoring,
) -> Report:
    options = options.but(classes=model.info.classes, commands=model.info.commands)
    return Report(
        data=data,
        split="a finished model",
        options=options,
        false_rate=scoring.false_rate,
        results=[score_model(model, name, people, options, runner, scoring)],
        warnings=rest_warnings(people),
    )
