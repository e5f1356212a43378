"""The report as one HTML file that needs nothing else."""

import warnings
from base64 import b64encode
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from bci_online.evaluation.plots import ranking_plot, subjects_plot
from bci_online.evaluation.results import MEASURES, Report, Result
from bci_online.evaluation.table import subject_table, summary_tables


def render(report: Report) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = files("bci_online.evaluation").joinpath("report.html.j2").read_text("utf-8")
    settings = report.options.model_dump(exclude_none=True) | {"false_rate": report.false_rate}
    with warnings.catch_warnings():
        # The browser draws the text, with fonts that matplotlib may lack.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return environment.from_string(template).render(
            report=report,
            measures=MEASURES,
            tables=summary_tables(report),
            rankings={
                MEASURES[name].title: _embedded(ranking_plot(report.results, name))
                for name in report.results[0].main_accuracies()
                if len(report.results) > 1
            },
            sections=[_section(report, result) for result in report.results],
            settings=[
                ["Setting", "Value"],
                *([name, _text(value)] for name, value in settings.items() if value != {}),
            ],
        )


def _section(report: Report, result: Result) -> dict[str, object]:
    return {
        "result": result,
        "plots": {
            MEASURES[name].title: _embedded(subjects_plot(result, name))
            for name in result.main_accuracies()
        },
        "table": subject_table(result, report.measures()),
    }


def _embedded(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def _text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
