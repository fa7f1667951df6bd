"""A draft with stock passes `check` before its first count, but an empty export does not."""

import bloodnet
from tests.etl.regions import daily, history, refusal


def test_check_waits_for_the_count(tmp_path):
    export, region = tmp_path / "platelets.csv", tmp_path / "north"
    export.write_text(history(*daily([4, 6] * 10, facility="General")))
    bloodnet.init(region, export=export, stock=True)
    assert any(
        warning.startswith("No dispatch of platelets can be made") for warning in bloodnet.check(region)
    )
    assert "no rows of stock" in refusal(bloodnet.dispatch, region, dry_run=True, db=str(tmp_path / "b.db"))
    (region / "stock.csv").write_text("facility,product,blood_group,expiry,units\n")
    assert "no rows of stock" in refusal(bloodnet.check, region)
