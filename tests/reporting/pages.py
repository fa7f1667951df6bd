"""What tests ask of a page that is open in the browser."""


def drawn(page):
    """The names of the charts that have something in them."""
    charts = page.locator(".chart:has(.mark)").all()
    return [chart.get_attribute("id").removeprefix("chart-") for chart in charts]


def hovers(page, shapes):
    return page.locator(f"{shapes} > title").all_text_contents()


def spills(page):
    """Where the page, or a chart's text, passes the edge: on a phone, or on A4 within its margins."""
    found = []
    for media, width in (("screen", 360), ("print", 688)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        texts = "text" if media == "print" else "text:not(.sideways *)"
        past_the_edge = """texts => texts.filter(text => {
            const box = text.getBoundingClientRect();
            return box.left < -1 || box.right > innerWidth + 1;
        }).map(text => text.textContent)"""
        found += [(media, text) for text in page.eval_on_selector_all(texts, past_the_edge)]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append((media, "the page"))
    return found
