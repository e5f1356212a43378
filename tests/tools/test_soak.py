import pytest

from tests.field.rig import simulated


def test_a_short_soak_accounts_for_every_sample():
    pytest.importorskip("psutil", reason="needs the benchmark extra")
    from tools.soak import soak

    result = soak(simulated(), 150, ["--rest-seconds", "10"])
    assert result.sent == result.decoded >= 150 * 250
    assert result.states["decoding"] and len(result.resident_mb) == 3
