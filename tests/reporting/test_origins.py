"""Whether an origin is taken for a supplier or for donors, and what is said where that is in doubt."""

import pytest

from bloodnet.region.networks import network_from_tables
from bloodnet.reporting.origins import is_import, source_warnings

KINDS = {
    "hall": "collection_site",
    "center": "blood_center",
    "store": "storage_facility",
    "H": "demand_point",
}


@pytest.mark.parametrize(
    ("origin", "declared", "to", "link", "donors_go_to", "expected"),
    [
        ("Red Cross", "import", "hall", "session", "hall", "import"),
        ("Imports", "donors", "store", "import", "hall", "donors"),
        ("Red Cross", "", "center", "purchase", "hall", "import"),
        ("Imports", "", "store", "road", "hall", "import"),
        ("Red Cross", "", "store", "road", "hall", "import?"),
        ("Red Cross", "", "center", "purchase", "center", "import?"),
        ("Red Cross", "", "center", "road", "hall", "donors?"),
        ("Purchase", "", "hall", "road", "hall", "donors?"),
        ("Purchase", "", "center", "Purchase->center", "center", "donors?"),
        ("Walk-in donors", "", "center", "road", "hall", "donors"),
        ("Eastern towns", "", "hall", "road", "hall", "donors"),
    ],
)
def test_a_declaration_wins_and_a_name_alone_makes_no_import(
    origin, declared, to, link, donors_go_to, expected
):
    facilities = {
        "facility": [origin, "Donors", *KINDS],
        "kind": ["origin", "origin", *KINDS.values()],
        "source": [declared, *[""] * (1 + len(KINDS))],
    }
    links = {"link": [link, "own"], "from": [origin, "Donors"], "to": [to, donors_go_to]}
    network = network_from_tables(
        "Vale", {"facilities": facilities, "links": links, "demand_points": {"facility": ["H"]}}
    )
    in_doubt = origin in [finding.subject for finding in source_warnings(network)]
    assert ("import" if is_import(network)[0] else "donors") + "?" * in_doubt == expected
