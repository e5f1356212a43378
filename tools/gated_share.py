"""The share of steps of PhysioNet's imagery runs on which the engine gives no decision."""

import argparse
import statistics
from pathlib import Path

from bci_online.datasets.public import load_people
from bci_online.decoding.shipped import choose_model
from bci_online.engine import Engine

_IMAGERY_RUNS = (4, 8, 12)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", type=Path)
    shares = []
    for person in load_people("physionet", None, parser.parse_args().data_dir):
        runs = [run.recording for run in person.runs if run.number in _IMAGERY_RUNS]
        if person.rest is None or not runs:
            continue
        engine = Engine(person.rest.channels, person.rest.sfreq, choose_model)
        list(engine.push(person.rest.samples()))
        states = [decision.state for run in runs for decision in engine.push(run.samples())]
        shares.append(1 - states.count("decoding") / len(states))
        print(f"{person.name}  {shares[-1]:.1%}", *engine.dropped, flush=True)
    print(f"Mean of {len(shares)}: {statistics.mean(shares):.1%}; most: {max(shares):.1%}")


if __name__ == "__main__":
    main()
