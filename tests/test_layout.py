"""What import-linter's layers cannot say."""

import pkgutil

import grimp
import networkx as nx

import bloodnet


def test_no_modules_import_one_another_in_a_circle():
    modules = grimp.build_graph("bloodnet", "bloodnet_etl", cache_dir=None)
    imports = nx.DiGraph({name: modules.find_modules_directly_imported_by(name) for name in modules.modules})
    assert len(imports.edges) > 500
    assert [circle for circle in nx.strongly_connected_components(imports) if len(circle) > 1] == []


def test_no_package_shares_its_name_with_a_public_function():
    assert {module.name for module in pkgutil.iter_modules(bloodnet.__path__)} & set(
        bloodnet.__all__
    ) == set()
