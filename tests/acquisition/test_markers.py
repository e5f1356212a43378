import pylsl

from bci_online.acquisition.markers import MarkerInlet, MarkerOutlet
from tests.acquisition.outlets import outlet
from tests.helpers import unique_name, wait_for


def test_it_follows_markers_as_they_appear_but_not_another_amplifiers():
    ours, theirs, program = unique_name(), unique_name(), unique_name()
    other_amplifier, their_markers = outlet(theirs), MarkerOutlet(f"{theirs}-markers")
    with MarkerInlet(f"{ours}-EEG") as inlet:
        cues = MarkerOutlet(f"{ours}-Markers")
        codes = pylsl.StreamOutlet(pylsl.StreamInfo(program, "Markers", 1, 0, "int32", program))
        wait_for(lambda: {f"{ours}-Markers", program} <= set(inlet.streams))
        wait_for(lambda: f"{theirs}-markers" not in inlet.streams and codes.have_consumers())
        their_markers.push("right")
        stamp = cues.push("left")
        codes.push_sample([769], 1.8e9)
        got = {}
        wait_for(
            lambda: (
                got.update({marker.stream: marker for marker in inlet.pull()})
                or {f"{ours}-Markers", program} <= set(got)
            )
        )
    assert (got[f"{ours}-Markers"].label, got[f"{ours}-Markers"].time) == ("left", stamp)
    assert got[program].label == "769" and stamp <= got[program].time <= pylsl.local_clock()
    assert f"{theirs}-markers" not in got and not other_amplifier.have_consumers()
