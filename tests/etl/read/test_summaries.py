"""Rows and columns that sum up others are left out, and a hospital with such a name is not."""

import pytest

from bloodnet.region.values.text import is_summary
from tests.etl.read.layouts import hospitals, without_region
from tests.etl.regions import BOUNDS, FACILITIES, read, refusal, totals

LABELS = (
    "Daily average; Moyenne mensuelle; Sous-total; Durchschnitt; Zwischensumme; Mittelwert pro Tag; "
    "Promedio; Máximo; Media giornaliera; Totale complessivo; Média geral; Mínimo; Gemiddelde; Eindtotaal; "
    "Rata - rata; Rerata per bulan; Jumlah keseluruhan; Среднее; Максимум; 평균; 최대; 平均; 最小値; "
    "North average; Max.; Moyenne (RBC); Semua RS"
)
PIVOT = "No,Hospital,Jan 2025,Feb 2025,Mar 2025\n1,A,10,20,30\n2,B,30,40,70\n"
MONTHS = {"period": "month"}


@pytest.mark.parametrize("label", LABELS.split("; "))
def test_labels_of_summaries(label):
    assert is_summary(label)


@pytest.mark.parametrize(
    "name", ["Moyenne-Corniche Clinic", "Máxima MC", "Media General", "San Massimo", "Somerset", "Minsk 2"]
)
def test_names_of_hospitals(tmp_path, name):
    assert hospitals(without_region(tmp_path, f"{PIVOT}3,{name},7,9,4\n")) == {"A", "B", name}


@pytest.mark.parametrize("row", ["Rerata,", ",Rerata", "Media,", ",Media", ",Moyenne Nord", ",Promedio"])
def test_a_row_of_means_is_no_hospital(tmp_path, row):
    assert hospitals(without_region(tmp_path, f"{PIVOT}{row},20,30,50\n")) == {"A", "B"}


@pytest.mark.parametrize("name", ["Media", "Total Care Clinic", "Sum Hospital", "Max"])
def test_its_numbers_show_that_a_row_is_a_hospital(tmp_path, name):
    export = f"{PIVOT}3,{name},7,9,4\n,Total,47,69,104\n"
    assert hospitals(without_region(tmp_path, export)) == {"A", "B", name}


@pytest.mark.parametrize(("units", "names"), [((3, 5), {"A", "B"}), ((9, 1), {"A", "B", "Media"})])
def test_so_they_do_in_a_list(tmp_path, units, names):
    days = ("A,2025-06-01,2\nB,2025-06-01,4\nMedia,2025-06-01,{}\n", "A,2025-06-02,1\nB,2025-06-02,9\n")
    export = ("Hospital,Date,Units\n" + "".join(days) + "Media,2025-06-02,{}\n").format(*units)
    assert hospitals(without_region(tmp_path, export)) == names


def test_a_column_of_means_and_a_row_that_numbers_the_columns(tmp_path):
    export = "No,Hospital,Jan 2025,Feb 2025,Gemiddelde 2025\n(1),(2),(3),(4),(5)\n1,A,10,20,15\n"
    assert totals(read(tmp_path, demand_history=export, settings=MONTHS), "facility") == {"A": 30}
    assert hospitals(without_region(tmp_path, export)) == {"A"}


def test_a_regions_own_hospital_is_kept_but_not_beside_a_mean_of_that_name(tmp_path):
    tables = {"facilities": FACILITIES + "Media,demand_point\n", "demand_points": BOUNDS + "Media,1,1,1\n"}
    export = PIVOT + "3,Media,20,30,50\n"
    assert totals(read(tmp_path, demand_history=export, **tables), "facility")["Media"] == 100
    assert "may be a summary" in refusal(
        read, tmp_path, demand_history=export + ",Media,20,30,50\n", **tables
    )


def test_rows_of_one_bag_each_are_no_means_of_one_another(tmp_path):
    rows = [f"{name},2025-06-0{day},1\n" for day in (1, 2, 3) for name in ("A", "B", "Máxima MC")]
    assert hospitals(without_region(tmp_path, "Hospital,Date,Units\n" + "".join(rows))) == {
        "A",
        "B",
        "Máxima MC",
    }
