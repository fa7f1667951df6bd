import pytest

from bloodnet.errors import InputError
from bloodnet.findings import Code
from bloodnet_etl.fit.stock import stock_problem
from tests.etl.fit.stock_regions import history, lot, stock_region
from tests.etl.read.stock.fridges import HEADER, SOUND, TWO_PRODUCTS, faults, read, table
from tests.etl.regions import translations, warning_text


def limits(*rows, header="facility,blood_group,units"):
    return table(*rows, header=header)


def maximums(holder):
    return holder.maximum_stock[["facility", "blood_group", "units"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "written",
    [
        limits("A,O-,4", "A,O+,0", "B,O-,2"),
        limits("Old A,0,neg,4", "a,O,pos,0", "B,O,neg,2", "Shut,O,neg,9", header="Hospital,ABO,Rh,Max"),
        limits("A,0,4", "B,,2", header="facility,O pos,O neg"),
        limits("O+,0,", "O-,4,2", header="blood_group,A,B"),
    ],
)
def test_maximums_are_read_in_any_layout(tmp_path, written):
    names = translations("facility,Old A,A", "facility,Shut,ignore")
    region = read(tmp_path, maximum_stock=written, translations=names)
    assert maximums(region) == [["A", "O+", 0], ["A", "O-", 4], ["B", "O-", 2]]


@pytest.mark.parametrize("word", ["", "All", "Total", "any"])
def test_the_total_may_be_named(tmp_path, word):
    region = read(tmp_path, maximum_stock=limits("A,O-,4", f"A,{word},9"))
    assert maximums(region) == [["A", "O-", 4], ["A", "", 9]]


@pytest.mark.parametrize(
    ("least", "most", "fault"),
    [
        (["A,O-,3"], ["B,O-,0", "A,O-,2"], 'row 3, column "units": "A" may hold at most 2 of O-, but'),
        (["A,O-,3", "A,O+,4"], ["A,,6"], "at most 6 in all, but minimum_stock asks for 7"),
        (["A,O-,3", "A,O+,4"], ["A,O,6"], "at most 6 of O, but minimum_stock asks for 7"),
        (["A,,7"], ["A,O+,4", "A,O-,2"], "at most 6 in all, but minimum_stock asks for 7"),
        (["B,,1"], ["A,other,0"], '"other" is no blood group'),
        (["B,,1"], ["A,,3", "a,,4"], "Keep one maximum"),
        (["B,,1"], ["A,,-1"], 'maximum_stock.csv, row 2, column "units"'),
        (["B,,1"], ["A,,"], "is blank"),
        (["B,,1"], ["Elsewhere,,3"], 'no facility "Elsewhere"'),
    ],
)
def test_a_maximum_that_cannot_be_kept_is_refused(tmp_path, least, most, fault):
    assert fault in faults(read(tmp_path, minimum_stock=limits(*least), maximum_stock=limits(*most)))


@pytest.mark.parametrize("most", [["A,,7"], ["A,O-,3"], ["A,O-,3", "A,O+,4"], ["B,,0"]])
def test_a_maximum_may_leave_just_enough_room(tmp_path, most):
    region = read(tmp_path, minimum_stock=limits("A,,7", "A,O-,3"), maximum_stock=limits(*most))
    assert (len(region.maximum_stock), region.stock_faults) == (len(most), {})


def test_each_product_has_its_own_limits_and_faults(tmp_path):
    header = "facility,product,units"
    region = read(
        tmp_path,
        products=TWO_PRODUCTS,
        stock=table(f"{SOUND},red cells", "A,O+,2025-07-03,2,platelets", header=f"{HEADER},product"),
        minimum_stock=limits("A,platelets,5", header=header),
        maximum_stock=limits("A,red cells,3", "A,platelets,3", header=header),
    )
    assert (list(region.stock_faults), maximums(region)) == (["platelets"], [["A", "", 3]])


def test_a_facility_with_no_shelf_has_no_maximum(tmp_path):
    region = read(tmp_path, maximum_stock=limits("A,,5", "O,,5"))
    assert maximums(region) == [["A", "", 5]]
    assert "holds_stock in facilities: maximum_stock.csv, row 3" in warning_text(region)


def planned(given, **tables):
    rows = [{"facility": "A", "product": "rbc", "blood_group": g, "units": n} for g, n in given.items()]
    return stock_problem(stock_region(maximum_stock=rows, **tables), "rbc")[0]


def test_a_maximum_adds_no_group_to_the_plan():
    problem = planned({"": 9, "O-": 2, "AB-": 0})
    assert (problem.groups, maximums(problem)) == (["A+", "O+", "O-"], [["A", "", 9], ["A", "O-", 2]])
    with pytest.raises(InputError, match='maximum_stock: the blood_group "O" has no RhD'):
        planned({"O": 4})


def test_in_a_plan_by_abo_a_maximum_of_one_rhd_does_not_hold_back_the_other():
    by_abo = {"stock": [lot("O")], "demand_history": history({"A": {"O": 4, "A": 2}, "B": {"O": 1}})}
    problem = planned({"O+": 6, "O-": 2, "A-": 0}, **by_abo)
    assert maximums(problem) == [["A", "O", 8]]
    assert '"A A-"' in problem.network.findings_of(Code.MAXIMUM_LEFT_OUT)[0].text
