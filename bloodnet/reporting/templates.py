"""Fill in a page's template. A page is one file, with its styles, script and charts inside it."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from bloodnet.reporting import figures


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("bloodnet.reporting", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": figures.number, "percent": figures.percent}
    return environment.get_template(template).render(values)
