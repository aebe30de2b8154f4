"""A link lands with its target in view, whatever fold holds it and however the page settles.

The targets are found by searching the built pages, so the chapters are free to change.
"""

import re
import unicodedata

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browsing import (
    DESKTOP,
    FROM_DISK,
    PHONE,
    article,
    expect_landed,
    offline_site,
    settle,
    text_of,
)
from tools import browser, pdf
from tools.pages import BOOK, SITE, page_names

FOLD = ":is(.admonition.dropdown, details)"
#: Folds that the book could have, each round a target with the id "inside".
BOX = '<div class="admonition dropdown"><p class="admonition-title">A box</p>{}</div>'
DETAILS = "<details><summary>A fold</summary>{}</details>"
CELL = """<div class="cell tag_hide-input"><details class="admonition hide above-input">
  <summary><p class="collapsed admonition-title">Show the code</p></summary>
  <div class="cell_input">{}</div></details></div>"""
TOGGLE = '<div class="toggle">{}</div>'
GAP = '<div style="height: 1500px"></div>'
INSIDE = f'{GAP}<p id="inside">The target</p>'
MADE_UP = {
    "box": BOX.format(INSIDE),
    "details": DETAILS.format(INSIDE),
    "code": CELL.format(INSIDE),
    "toggle": TOGGLE.format(INSIDE),
    "nested": DETAILS.format(BOX.format(BOX.format(CELL.format(INSIDE)))),
}
# Whether each box that holds the target still has its title where it can be clicked.
TITLES_SHOW = """(target) => {
  for (let box = target; box; box = box.parentElement) {
    if (box.matches(".admonition") && box.scrollTop) return false;
  }
  return true;
}"""
CLICK_A_LINK_TO = """(id) => {
  const link = Object.assign(document.createElement("a"), {href: `#${id}`});
  document.querySelector("article").append(link);
  link.click();
  link.remove();
}"""


def folded(name):
    """The id of everything that a fold holds on a page."""
    # Every solution's body has the same id, so no link can mean it.
    targets = article(name).select(f"{FOLD} [id]:not(th, td, #solution-content)")
    return [target["id"] for target in targets]


def formulas_before(name, anchor):
    return len(article(name).find(id=anchor).find_all_previous(class_="math"))


def labelled_links():
    """Each link to a section's label: its page, its address, the target's page and the label."""
    sources = {name: (BOOK / f"{name}.md").read_text(encoding="utf-8") for name in page_names()}
    homes = {
        label: name
        for name, text in sources.items()
        for label in re.findall(r"(?m)^\(([\w-]+)\)=\n+#", text)
    }
    return [
        (name, link["href"], homes[label], label)
        for name in page_names()
        for link in article(name).select("a.reference[href*='#']")
        if (label := link["href"].split("#")[1]) in homes
    ]


def test_in_the_pdf_a_link_to_another_pages_topic_leads_to_it(built, has_browser, tmp_path):
    # This starts its own browser, so it stands before the tests that keep one open.
    across = [link for link in labelled_links() if link[0] != link[2]]
    name, _, home, label = min(
        across, key=lambda link: sum(len(article(n).text) for n in link[::2])
    )
    pdf.write(tmp_path / "book.pdf", [name, home])
    reader = PdfReader(tmp_path / "book.pdf")
    place = reader.named_destinations[f"/page-{home}--{label}"]
    number = reader.get_destination_page_number(place)
    heading = article(home).find(id=label).find_next(re.compile(r"h\d")).text.rstrip("#")
    assert heading in unicodedata.normalize("NFKC", text_of(reader.pages[number : number + 2]))


@pytest.fixture(scope="module")
def site(built, has_browser):
    with offline_site() as site:
        yield site
        assert site.trouble == []


@pytest.fixture
def page(site):
    with site.new_page(viewport=DESKTOP) as page:
        yield page


def made_up(site, page, body):
    """The address of a page with the site's own scripts and styles, and this in its article."""
    text = (SITE / "book" / "cite.html").read_text(encoding="utf-8")
    links = """<p style="position: fixed; bottom: 0; z-index: 9999">
      <a href="#inside">Go in</a> <a href="#end">Go on</a></p>"""
    content = f'{links}{GAP}{body}{GAP}<p id="end">The end</p>{GAP}</article>'
    html = text.replace("</article>", content)
    page.route("**/made-up.html", lambda route: route.fulfill(body=html, content_type="text/html"))
    return f"{site.address}book/made-up.html"


def handles(target):
    """What a reader clicks to open or close each fold round the target, from the outside in."""
    folds = "ancestor::*[self::details or contains(@class, 'dropdown')]"
    return target.locator(f"xpath={folds}/*[self::summary or @class='admonition-title']").all()


def close_folds(target):
    for handle in reversed(handles(target)):
        handle.click()
    expect(target).to_be_hidden()


@pytest.mark.parametrize("kind", MADE_UP)
def test_every_way_to_a_target_opens_every_kind_of_fold(site, page, kind):
    page.goto(made_up(site, page, MADE_UP[kind]) + "#inside")
    target = page.locator("#inside")
    expect_landed(target)

    def away_and_back():
        page.get_by_role("link", name="Go on").click()
        expect_landed(page.locator("#end"))
        page.go_back()

    def back_and_forward():
        page.go_back()
        page.go_forward()

    def to_another_page_and_back():
        page.goto(f"{site.address}book/cite.html")
        page.go_back()

    same_link = page.get_by_role("link", name="Go in").click
    for way in (same_link, away_and_back, page.reload, to_another_page_and_back):
        close_folds(target)
        way()
        expect_landed(target)

    page.get_by_role("link", name="Go on").click()
    for way in (same_link, back_and_forward):
        close_folds(target)
        way()
        expect_landed(target)

    close_folds(target)
    for handle in handles(target):
        handle.click()
    expect(target).to_be_visible()


def test_a_link_to_a_fold_itself_opens_it(site, page):
    page.goto(made_up(site, page, BOX.format("<p>Within</p>").replace("<div", '<div id="inside"')))
    page.get_by_role("link", name="Go in").click()
    expect_landed(page.get_by_text("Within", exact=True))


def test_the_books_own_folds_open_for_everything_in_them(page):
    name = max(page_names(), key=lambda name: len(folded(name)))
    *others, last = folded(name)
    browser.load(page, f"{FROM_DISK}book/{name}.html#{last}")
    for i, anchor in enumerate([last, *others]):
        if i:
            page.evaluate(CLICK_A_LINK_TO, anchor)
        target = page.locator(f"[id='{anchor}']")
        expect_landed(target)
        assert target.evaluate(TITLES_SHOW), anchor
        for handle in reversed(handles(target)):
            handle.dispatch_event("click")
        expect(target).to_be_hidden()


def test_a_target_stays_in_view_as_the_page_grows_until_the_reader_moves(site, page):
    # Safari has no scroll anchoring, by which other browsers make up for most such shifts.
    late = '<style>* { overflow-anchor: none }</style><div id="late"></div>'
    page.goto(made_up(site, page, late + INSIDE) + "#inside")
    grow = "(late) => { late.style.height = `${late.offsetHeight + 2000}px` }"
    page.locator("#late").evaluate(grow)
    expect_landed(page.locator("#inside"))
    page.evaluate("scrollTo({top: 50, behavior: 'instant'})")
    settle(page)
    page.locator("#late").evaluate(grow)
    settle(page)
    assert page.evaluate("scrollY") == 50


def test_a_reload_returns_to_where_the_reader_had_read_on_to(site, page):
    page.goto(made_up(site, page, INSIDE) + "#inside")
    expect_landed(page.locator("#inside"))
    page.mouse.move(600, 400)
    page.mouse.wheel(0, 900)
    expect(page.locator("#inside")).not_to_be_in_viewport()
    settle(page)
    place = page.evaluate("scrollY")
    page.reload()
    settle(page)
    assert page.evaluate("scrollY") == pytest.approx(place, abs=2)


def test_back_finds_a_target_that_a_later_link_has_pushed_down(site, page):
    above = BOX.format(f'{GAP}<p id="above">Above</p>')
    page.goto(made_up(site, page, above + GAP + MADE_UP["box"]) + "#inside")
    expect_landed(page.locator("#inside"))
    page.evaluate(CLICK_A_LINK_TO, "above")
    expect_landed(page.locator("#above"))
    page.go_back()
    expect_landed(page.locator("#inside"))


@pytest.mark.parametrize("anchor", ["nothing", "100%", ""])
def test_an_address_with_no_target_does_no_harm(site, page, anchor):
    page.goto(f"{made_up(site, page, MADE_UP['box'])}#{anchor}")
    page.get_by_role("link", name="Go in").click()
    expect_landed(page.locator("#inside"))


@pytest.mark.parametrize("across", [False, True], ids=["within a page", "across pages"])
@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_link_to_a_topic_lands_on_its_heading(site, screen, across):
    links = [link for link in labelled_links() if (link[0] != link[2]) == across]
    links.sort(key=lambda link: formulas_before(*link[2:]))  # the last has the most to shift it
    sample = [links[-1], links[0 if screen == PHONE else len(links) // 2]]
    with site.new_page(viewport=screen) as page:
        for name, address, home, label in dict.fromkeys(sample):
            page.goto(f"{FROM_DISK}book/{name}.html")
            page.locator(f"article a.reference[href='{address}']").first.dispatch_event("click")
            page.wait_for_url(f"**/{home}.html#{label}")
            section = page.locator(f"[id='{label}']").locator("xpath=ancestor-or-self::section[1]")
            expect_landed(section.locator("h1, h2, h3, h4, h5").first)


def test_a_choice_closes_the_drawer_of_the_pages_contents(site):
    with site.new_page(viewport=PHONE) as page:
        page.goto(f"{FROM_DISK}book/develop.html")
        for choose in (lambda link: link.click(), lambda link: link.press("Enter")):
            choose(page.locator(".secondary-toggle:visible"))
            link = page.locator("dialog[open] .toc-h2 > a").nth(2)
            heading = page.locator(f"{link.get_attribute('href')} > h2")
            choose(link)
            expect(page.locator("dialog[open]")).to_have_count(0)
            expect_landed(heading)


def test_a_choice_closes_the_drawer_of_the_books_contents(site):
    with site.new_page(viewport=PHONE) as page:
        page.goto(f"{FROM_DISK}book/develop.html")
        page.locator(".primary-toggle:visible").click()
        page.locator("dialog[open] .caption-text").first.click()  # which is no choice
        page.locator("dialog[open] a.current").click()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect_landed(page.locator("article h1"))
