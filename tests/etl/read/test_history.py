import pytest

from bloodnet_etl.read.history import merge_history
from tests.etl.regions import BOUNDS, FACILITIES, daily, history, read, records, refusal, warning_text

GROUPED = "facility,date,units,blood_group"
PRODUCTS = "facility,date,units,product"


def test_rows_of_one_key_are_summed_and_doubles_are_told(tmp_path):
    region = read(tmp_path, demand_history=history("A,2025-06-01,3", "A,2025-06-01,4", "A,2025-06-01,4"))
    assert records(region) == {("A", "2025-06-01", 11)}
    assert "remove them if they are doubles: demand_history.csv, row 4" in warning_text(region)


def test_orders_that_differ_elsewhere_are_no_doubles(tmp_path):
    rows = history("A,2025-06-01,1,17", "A,2025-06-01,1,18", header="facility,date,units,order")
    assert "doubles" not in warning_text(read(tmp_path, demand_history=rows))


def test_later_exports_win_in_natural_order(tmp_path):
    files = {
        "demand_history/export_9.csv": history("A,2025-06-01,1", "A,2025-06-02,2"),
        "demand_history/export_10.csv": "date;A\n2025-06-02;5\n2025-06-03;6\n",
    }
    assert records(read(tmp_path, files)) == {
        ("A", "2025-06-01", 1),
        ("A", "2025-06-02", 5),
        ("A", "2025-06-03", 6),
    }


def test_respelt_products_and_groups_are_not_counted_twice(tmp_path):
    header = GROUPED + ",product"
    files = {
        "demand_history/1.csv": history("A,2025-06-01,1,O+,RBC", "A,2025-06-01,2,O-,RBC", header=header),
        "demand_history/2.csv": history("A,2025-06-01,7,o pos,rbc", header=header),
    }
    rows = read(tmp_path, files).demand_history
    assert rows[["product", "blood_group", "units"]].to_numpy().tolist() == [
        ["RBC", "O-", 2],
        ["RBC", "O+", 7],
    ]


def test_rows_with_and_without_a_group_are_refused(tmp_path):
    rows = history("A,2025-06-01,1,O+", "A,2025-06-01,2,", header=GROUPED)
    assert '"A" has rows with and without a blood_group on 2025-06-01' in refusal(
        read, tmp_path, demand_history=rows
    )


def test_a_total_over_groups_counts_only_where_it_stands_alone(tmp_path):
    rows = history(
        "A,2025-06-01,1,O+", "A,2025-06-01,2,A+", "A,2025-06-01,3,Total", "A,2025-06-02,9,All", header=GROUPED
    )
    assert read(tmp_path, demand_history=rows).demand_history["units"].tolist() == [1, 2, 9]


def test_strangers_are_counted_and_the_nearest_name_offered(tmp_path):
    region = read(
        tmp_path,
        facilities=FACILITIES + "St Mary's,demand_point\n",
        demand_points=BOUNDS + "St Mary's,1,1,1\n",
        demand_history=history(
            "St Marys,2025-06-01,1", "St Marys,2025-06-02,1", "C,2025-06-01,1", "STMARY'S,2025-06-03,2"
        ),
    )
    assert records(region) == {("St Mary's", "2025-06-03", 2)}
    assert "3 rows of demand_history" in warning_text(region)
    assert '"St Marys" (Did you mean "St Mary\'s"?), "C"' in warning_text(region)
    assert '"STMARY\'S" as "St Mary\'s"' in warning_text(region)


def test_a_name_that_is_like_two_ids_is_matched_to_neither(tmp_path):
    region = read(
        tmp_path,
        facilities=FACILITIES + "ab,demand_point\nAB,demand_point\n",
        demand_points=BOUNDS + "ab,1,1,1\nAB,1,1,1\n",
        demand_history=history("Ab,2025-06-01,1", "ab,2025-06-01,2"),
    )
    assert records(region) == {("ab", "2025-06-01", 2)}


def test_a_whole_number_id_exported_with_a_point_is_matched(tmp_path):
    rows = history("1.0,2025-06-01,5", "01,2025-06-01,7", header="link,date,units_in")
    region = read(tmp_path, links="link,from,to\n1,O,C\n", link_history=rows)
    assert region.link_history[["link", "units_in"]].to_numpy().tolist() == [["1", 5]]
    assert '"1.0" as "1"' in warning_text(region)


def test_an_export_with_no_records_is_told(tmp_path):
    assert "no records: demand_history.csv" in warning_text(read(tmp_path, demand_history=history()))


def test_negative_units_are_refused(tmp_path):
    assert "-2 is negative" in refusal(read, tmp_path, demand_history=history("A,2025-06-01,-2"))


def test_a_dash_needs_the_setting_missing(tmp_path):
    rows = "date,A,B\n2025-06-01,-,2\n"
    assert "missing" in refusal(read, tmp_path, demand_history=rows)
    assert records(read(tmp_path, demand_history=rows, settings={"missing": "zero"})) == {
        ("B", "2025-06-01", 2)
    }


def test_merging_replaces_shared_keys_and_keeps_the_rest(tmp_path):
    header = "link,date,units_in"
    stored = read(
        tmp_path / "old",
        demand_history=history("A,2025-06-01,1", "A,2025-06-02,2"),
        link_history=history("a,2025-06-01,1", "b,2025-06-01,2", header=header),
    )
    loaded = read(
        tmp_path / "new",
        demand_history=history("A,2025-06-02,5"),
        link_history=history("b,2025-06-01,7", header=header),
    )
    merged = merge_history(stored, loaded)
    for region in (merged, merge_history(merged, loaded)):
        assert sorted(region.demand_history["units"]) == [1, 5]
        assert sorted(region.link_history["units_in"]) == [1, 7]
        assert region.name == "new"


def test_merging_keeps_products_apart(tmp_path):
    stored = read(tmp_path / "old", demand_history=history("A,2025-06-01,1,RBC", header=PRODUCTS))
    loaded = read(tmp_path / "new", demand_history=history("A,2025-06-01,2,Plasma", header=PRODUCTS))
    assert len(merge_history(stored, loaded).demand_history) == 2


def test_merging_groups_into_an_ungrouped_history_is_refused(tmp_path):
    stored = read(tmp_path / "old", demand_history=history("A,2025-06-01,3"))
    loaded = read(tmp_path / "new", demand_history=history("A,2025-06-01,3,O+", header=GROUPED))
    assert "--replace" in refusal(merge_history, stored, loaded)


@pytest.mark.parametrize(("later", "is_told"), [([2] * 8, True), ([1] * 7 + [2], False)])
def test_exports_that_disagree_throughout_are_told_but_a_correction_is_not(tmp_path, later, is_told):
    exports = {
        "demand_history/A.csv": history(*daily([1] * 8)),
        "demand_history/O.csv": history(*daily(later)),
        "demand_history/README.txt": "Drop exports here.",
    }
    assert ("demand_history/A.csv" in warning_text(read(tmp_path, exports))) == is_told
