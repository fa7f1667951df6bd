import pytest

from bloodnet.region.values.blood import blood_group, rh_sign

SPELLINGS = {
    "O+": "O+|o pos|OPOS|O-Positive|O Rh(D) pos|0 Rh+|0 positiv|O RhD positif|O +ve|O(I) Rh+|5100|=%51A0|OP",
    "O-": "O-|O_NEG|O-Negative|O -ve|0 rhesus negatief|O négatif|O−|O Rh(D)-|O/Neg|9500.0|zero negativo|О(-)",
    "A+": "A-Positive|blood_A+|A Rh positivo|A1 pos|A D+|6200|Grupo A+|A型 Rh+",
    "A-": "A Rh-|A-Rh-neg|0600|600|Blutgruppe A negativ",
    "B+": "B pos.|7300|Golongan darah B positif",
    "B-": "B minus|1700",
    "AB+": "ab+|A B pos|AB(IV) Rh(+)|8400|A2B+",
    "AB-": "AB RH(D) NEGATIVE|2800|ABN",
    "O": "0|Group O|O형|5500|type-O",
    "AB": "AB|Blood type: AB",
}


@pytest.mark.parametrize(("group", "spellings"), SPELLINGS.items())
def test_every_spelling_is_one_group(group, spellings):
    assert dict.fromkeys(spellings.split("|"), group) == {t: blood_group(t) for t in spellings.split("|")}


@pytest.mark.parametrize(
    "text", ["", "G1", "A1", "A+/-", "A/B", "Total", "blood", "1", "17", "5300", "A+ B+", "-A", "Rh+", "AD"]
)
def test_anything_else_is_no_group(text):
    assert blood_group(text) is None


def test_rh_on_its_own():
    assert {rh_sign(text) for text in ("+", "POS", "Positivo", "Rh+", "RhD pos", "P", "+ve")} == {"+"}
    assert {rh_sign(text) for text in ("-", "NEG", "négatif", "Rh(D)-", "N", "-ve")} == {"-"}
    assert {rh_sign(text) for text in ("", "weak D", "A+", "?")} == {None}
