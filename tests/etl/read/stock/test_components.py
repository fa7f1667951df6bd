import pytest

from bloodnet.errors import InputError
from bloodnet.findings import Code
from bloodnet_etl.fit.network import fit_network
from tests.etl.services import COMPONENTS, NAMES, PRODUCTS, day, links, rows, service, stock
from tests.stock_regions import history

BLANK = {"product": ""}
BOOKED = {"notice": 3, "multiplier": 0.8}
APHERESIS = {
    "call": ("Donors", "Suite", {"product": "platelets", "notice": 2}),
    "bring": ("Suite", "Lab", {"product": "platelets"}),
}


def with_row(*row):
    return {"components": [*COMPONENTS[:3], row]}


def without_components(**changes):
    return {"components": None, "links": links(collect=BLANK | changes, to_lab=BLANK)}


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (with_row("plasma", "plasma", 1), 'components.csv, row 4, column "made_from"', "from itself"),
        (with_row("Red Cells", "plasma", 1), 'row 4, column "made_from"', "is a component too"),
        (
            {"components": [COMPONENTS[0], ("plasma", "platelets", 1, 0), ("platelets", "plasma", 1, 0)]},
            'row 2, column "made_from"',
            "is a component too",
        ),
        (with_row("whole blood", "plasma", 0), 'row 4, column "yield"', "remove the row"),
        (with_row("whole blood", "plasma", -1), 'row 4, column "yield"', "negative"),
        (with_row("whole blood", "plasma", ""), 'row 4, column "yield"', "is blank"),
        (with_row("", "plasma", 1), 'row 4, column "made_from"', "is blank"),
        (with_row("whole blood", "Platelets", 1), 'row 4, column "product"', "already in row 3"),
        (with_row("whole blood", "plasm", 1), 'row 4, column "product"', 'Did you mean "plasma"'),
        (with_row("whole blod", "plasma", 1), 'row 4, column "made_from"', "reaches no laboratory"),
        ({"components": [row[:2] for row in COMPONENTS]}, "Note: Not read as", 'no column "yield"'),
        ({"links": links(to_lab=None)}, 'row 2, column "made_from"', "reaches no laboratory"),
        (
            {"links": links(stray=("Hall", "Store", {"product": "whole blood"}))},
            'links.csv, row 7, column "product"',
            "on no way there",
        ),
        (
            {"links": links(release={"product": "red cells"})},
            'components.csv, row 3, column "product"',
            "no link takes it from there to a shelf",
        ),
        ({"links": links(direct=("Lab", "Clinic", {}))}, 'row 2, column "made_from"', "holds_stock = no"),
        (
            with_row("plasma donations", "plasma", 3) | {"links": links(collect=BLANK, to_lab=BLANK)},
            'links.csv, row 2, column "product"',
            "could give any of",
        ),
        (
            {
                "products": [*PRODUCTS, ("whole blood", 21, "")],
                "demand_history": history(products=(*NAMES, "whole blood")),
            },
            'row 2, column "made_from"',
            "Give the donations another name",
        ),
        ({"links": links(collect=BOOKED | {"turnout": 0.7})}, 'column "turnout"', "gives another"),
    ],
)
def test_a_wrong_component_is_refused_with_its_place(tmp_path, tables, place, words):
    with pytest.raises(InputError) as raised:
        service(tmp_path, **tables)
    assert any(place in fault and words in fault for fault in raised.value.faults), raised.value.faults


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"van": {"notice": 2}}, 'row 5, column "notice"', "leaves no origin"),
        ({"collect": {"notice": 85}}, 'row 2, column "notice"', "[0, 84]"),
        ({"collect": {"notice": 2.5}}, 'row 2, column "notice"', "not a whole number"),
        ({"collect": {"notice": "2 weeks"}}, 'row 2, column "notice"', "the number alone"),
        ({"collect": {"multiplier_sd": 0.1}}, 'row 2, column "multiplier_sd"', "Give the multiplier too"),
        ({"collect": BOOKED | {"multiplier_sd": 0.41}}, 'column "multiplier_sd"', "more than 0.4."),
        ({"collect": BOOKED | {"multiplier_sd": 8}}, 'column "multiplier_sd"', "write 0.08 or 8%"),
    ],
)
def test_a_wrong_session_stops_every_dispatch_but_no_plan(tmp_path, changes, place, words):
    region = service(tmp_path, links=links(**changes), settings={"product": "plasma"})
    assert set(region.stock_faults) == {*NAMES, "whole blood"}
    (fault,) = region.stock_faults["whole blood"]
    assert place in fault
    assert words in fault
    assert fit_network(region).product == "plasma"


def test_other_headers_are_read(tmp_path):
    session = {"Booking notice (days)": 5, "Turnout": "80%", "Turnout SD": 0.1}
    components = [("Made of", "Component", "Units per donation", "Processing cost"), *COMPONENTS[1:]]
    region = service(tmp_path, links=links(collect=session), components=components)
    assert region.links.loc[0, ["notice", "multiplier", "multiplier_sd"]].tolist() == [5, 0.8, 0.1]
    assert region.components["yield"].tolist() == [1, 0.25, 1]
    assert region.components["cost"].tolist()[1:] == [180, 30]


@pytest.mark.parametrize("own", [{"turnout": 0.6}, {"notice": "ring first"}, {"notice": "1.5.2024"}])
def test_a_regions_own_column_of_a_new_name_is_left_out(tmp_path, own):
    region = service(tmp_path, **without_components(**own))
    assert region.links[["notice", "multiplier"]].isna().all(axis=None)
    assert not region.stock_faults
    assert any(next(iter(own)) in warning for warning in region.warnings)


def test_one_number_among_remarks_is_no_notice(tmp_path):
    tables = without_components(notice="ring first")
    header, first, *others = tables["links"]
    at = header.index("notice")
    for row, remark in zip(others, ("2 days", "ask at the gate"), strict=False):
        row[at] = remark
    region = service(tmp_path, **tables)
    assert first[at] == "ring first" and region.links["notice"].isna().all() and not region.stock_faults


@pytest.mark.parametrize(
    "own",
    [
        [("component", "code"), ("plasma", "E1")],
        [("source", "item", "yield"), ("Acme", "tube", 0)],
        [("source", "product", "yield"), ("Hall", "plasma", 0.9)],
    ],
)
def test_a_regions_own_file_called_components_is_left_out(tmp_path, own):
    region = service(tmp_path, **without_components() | {"components": own})
    assert region.components.empty
    assert region.findings_of(Code.NOT_THE_TABLE)


def test_donations_may_have_a_row_in_products_if_nobody_uses_them(tmp_path):
    region = service(tmp_path, products=[*PRODUCTS, ("Whole Blood", 21, "")])
    assert (sorted(region.products["product"]), region.donations) == (list(NAMES), ["Whole Blood"])
    assert region.findings_of(Code.DONATIONS_LISTED_AS_PRODUCT)


def test_a_firm_order_goes_to_the_one_product_that_its_link_carries(tmp_path):
    orders = [("link", "date", "units"), ("collect", day(1), 40), ("call", day(1), 3), ("van", day(1), 0)]
    region = service(tmp_path, links=links(collect=BLANK, to_lab=BLANK, **APHERESIS), firm_orders=orders)
    assert region.firm_orders[["link", "product"]].to_numpy().tolist() == [
        ["call", "platelets"],
        ["collect", "whole blood"],
        *(["van", name] for name in NAMES),
    ]


@pytest.mark.parametrize(
    "header",
    [
        ("Session", "Session date", "Donors booked", "Start", "Organiser"),
        ("Venue", "Date", "Appointments", "Opens", "Contact"),
    ],
)
def test_a_diary_may_name_its_sites(tmp_path, header):
    diary = [header, ("hall", day(1), 40, "09:30", "Jo"), ("call", day(2), 3, "13:00", "Sam")]
    region = service(tmp_path, links=links(collect=BOOKED, **APHERESIS), bookings=diary)
    assert region.firm_orders[["link", "units"]].to_numpy().tolist() == [["call", 3], ["collect", 40]]


def test_a_site_with_two_kinds_of_session_is_not_guessed(tmp_path):
    both = links(collect=BOOKED, call=("Donors", "Hall", {"product": "platelets", "notice": 2}))
    diary = [("link", "date", "units"), ("Hall", day(1), 40), ("call", day(1), 3)]
    region = service(tmp_path, links=both, bookings=diary)
    assert 'no link "Hall"' in region.stock_faults["whole blood"][0]


def test_only_donations_that_are_yet_to_reach_a_laboratory_count(tmp_path):
    def donations(units, facility="Lab", **more):
        return {"facility": facility, "product": "Whole blood", "units": units, **more}

    listed = stock(
        donations(1, available=day(1), expiry=day(30)),
        donations(2, available=day(1), collected=day(-1), blood_group="O-"),
        donations(4, available=day(0)),
        donations(8),
        donations(16, "General", available=day(1)),
        donations(32, available=day(3), collected=day(2)),
    )
    region = service(tmp_path, stock=listed)
    own = region.stock[region.stock["product"] == "whole blood"]
    assert own["units"].tolist() == [1, 2]
    assert own["expiry"].isna().iloc[0]
    assert own["expiry"].iloc[1].date() == day(364)
    assert len(region.findings_of(Code.DONATIONS_LEFT_OUT)) == 3
    assert not region.stock_faults


def test_a_link_whose_donors_went_to_the_donations_is_named(tmp_path):
    aside = ("Hall", "Store", {"product": "platelets"})
    (finding,) = service(tmp_path, links=links(collect=BLANK, aside=aside)).findings_of(
        Code.LINK_WITHOUT_DONORS
    )
    assert "links.csv, row 7" in finding.text


def test_distances_may_make_the_way_out_of_a_laboratory(tmp_path):
    tables = {"distances": rows({"from": "Lab", "to": "Store", "distance": 9}), "links": links(release=None)}
    region = service(tmp_path, settings={"cost_per_distance": 1}, **tables)
    assert region.donations == ["whole blood"]
