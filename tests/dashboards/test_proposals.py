"""The page of proposals against the published tables."""

from models.schema.proposals import Proposal, ProposedCall
from pipelines.results import current_snapshot
from tests.dashboards.app import figures, opened, table, text, trace


def test_the_list_and_its_curve_show_every_proposal(workspace):
    rows = current_snapshot(workspace, "studies").table(Proposal).sort("rank")
    app = opened("proposals", scenario="studies")
    assert table(app, "What to do")["What to do"].tolist() == rows["action"].to_list()
    assert figures(app)[0]["data"][-1]["y"] == rows["total_gain_percent"].to_list()
    assert "over the whole demand" in text(app)


def test_one_proposal_is_drawn_at_its_new_times(workspace):
    snapshot = current_snapshot(workspace, "studies")
    app = opened("proposals", scenario="studies", view="one_proposal", proposal="P1")
    assert snapshot.table(Proposal).filter(rank=1)["action"].item() in text(app)
    diagram, _ = figures(app)
    before, after = (
        {time % 3600 for time in trace(diagram, name)["x"] if time is not None}
        for name in ("Before", "After")
    )
    calls = snapshot.table(ProposedCall).filter(proposal_id="P1")
    proposed = {*(calls["arrival_s"] % 3600), *(calls["departure_s"] % 3600)}
    assert before != after
    assert after and after <= proposed
