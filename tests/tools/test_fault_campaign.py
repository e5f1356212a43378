from bci_online.datasets.person import Person
from bci_online.datasets.public import load_people
from bci_online.preprocessing.quality import Limits
from bci_online.service.arrivals import Arrivals
from tests.field.rig import simulated
from tools.fault_campaign import ALL_KINDS, campaign, table


def violations(people, n_faults):
    outcomes = list(campaign(people, n_faults, seed=0, rest_seconds=20))
    assert table(outcomes).count("\n") == len(ALL_KINDS) + 1
    return [violation for outcome in outcomes for violation in outcome.violations]


def test_a_short_campaign_on_real_eeg(real_data):
    assert violations(load_people("physionet", "1,3", real_data), 44) == []


def test_the_campaign_catches_a_service_without_its_guards(monkeypatch):
    monkeypatch.setattr(Limits, "fault", lambda *_: None)
    monkeypatch.setattr(Arrivals, "note", lambda *_: "on time")
    monkeypatch.setattr("tools.fault_campaign.ALL_KINDS", ("rail", "stall"))
    monkeypatch.setattr("tools.fault_campaign.SHORTEST", 2)
    outcomes = campaign([Person("simulated", (), simulated())], 2, seed=0, rest_seconds=10)
    found = " ".join(violation for outcome in outcomes for violation in outcome.violations)
    assert "during the fault" in found and "stale samples" in found
