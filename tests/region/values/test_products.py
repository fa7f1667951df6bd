"""The names of products, and of special units."""

from itertools import combinations

import pytest

from bloodnet.region.values.products import product_named, products_named
from bloodnet.region.values.special_units import special_kinds, special_name

NAMES = {
    "red cells": "RedCells; LRBC; RBCIRR; "
    "LR_RBC; Erythrozytenkonzentrat; CGR déleucocyté; Concentrado de hematíes; Hemácias; "
    "Packed cells; "
    "Globuli rossi; Sel darah merah; Red cells, plasma reduced; Red cells from whole blood; "
    "RBC cryo-preserved",
    "platelets": "Thrombozyten; Trombosit; plaquettes; Piastrine; platelet_stock; Platelet-rich plasma; "
    "Platelets in plasma; Plasma rico en plaquetas; Whole blood derived platelets; "
    "PLATELETS|ACD-A|Plasma reduced",
    "plasma": "FP24; PFC; Frischplasma; Cryo-poor plasma; Plasma, cryoprecipitate reduced; "
    "Platelet poor plasma; "
    "Cryosupernatant",
    "cryoprecipitate": "Cryo; Crioprecipitado; Kryopräzipitat; cryoprécipité",
    "whole blood": "Vollblut; Sangre total; LTOWB",
    "granulocytes": "Granulocytes; Granulozyten",
}
KINDS = {
    "irradiated": "IRRBC; RBC IR; PLTIRR; IrradiatedRBC; "
    "IRR; RBC-I; RBC_IRRAD; CGR irradié; EK bestrahlt; hematíes irradiados; emazie irradiate; "
    "bestraald; "
    "PRC iradiasi; RED BLOOD CELLS|CPD>AS1/500mL/refg|Irradiated|ResLeu:<5E6; Irradiated: yes; IRR, CMV pos",
    "CMV-negative": "CMV neg; CMV-; CMV -ve; RBC CMV- O+; CMVneg; anti-CMV negativ; CMV seronegative; "
    "CMV (-); "
    "negative for CMV; CMV-negative, not irradiated",
    "neonatal": "Red cells for neonatal use; RBC for IUT; PedRBC; "
    "Paed pack; pedipack; Neonatal RBC; IUT; CGR pédiatrique; Baby-EK; pädiatrisch",
    "washed": "Washed RBC; EK gewaschen; hemácias lavadas; CGR déplasmatisé; WRC",
    "phenotyped": "CGR phénotypé; fenotipado; antigen-negative; phänotypisiert",
    "HLA-matched": "HLA selected platelets",
    "IgA-deficient": "IgA deficient plasma",
    "cryopreserved": "Deglycerolized RBC; Frozen red cells",
}


def _listed(table):
    return [(text, meaning) for meaning, texts in table.items() for text in texts.split("; ")]


def test_each_name_is_one_products():
    assert [(text, *products_named(text)) for text, _ in _listed(NAMES)] == _listed(NAMES)
    assert not any(map(product_named, ("PC", "TC", "Thrombocytopenia", "Plasmapheresis unit", "Hematology")))


def test_each_kind_of_special_unit_is_known_by_its_usual_words():
    assert [(text, *special_kinds(text)) for text, _ in _listed(KINDS)] == _listed(KINDS)


@pytest.mark.parametrize(
    "texts",
    [
        "Leukoreduced red cells SAGM; Apheresis platelets; Pooled platelets; Fresh frozen plasma; RBC O-; "
        "E0424V00",
        "sent for irradiation; Plasma for exchange; Gamma globulin; RBC w/ additive; RBC II",
        "non-irradiated; Not irradiated; unirradiated; nicht bestrahlt; unbestrahlt; no irradiado; "
        "Irradiated: No",
        "CMV pos; CMV+; CMV untested; CMV-positive; CMV - unknown; CMV; CMV N/A; unwashed; to be irradiated",
    ],
)
def test_ordinary_units_and_negations_are_not_special(texts):
    assert [text for text in texts.split("; ") if special_kinds(text)] == []


def test_a_special_products_name_reads_back():
    for family in NAMES:
        for kinds in combinations(KINDS, 2):
            name = special_name(family, reversed(kinds))
            assert (product_named(name), special_kinds(name)) == (family, kinds)
