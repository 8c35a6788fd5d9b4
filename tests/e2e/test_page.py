"""The HTML report, in headless Chromium."""
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from hostile import CAPTURE, TEXTS
from packets import pcap, response, to_client, uri
from tool import MISTAKES, SAMPLES, TOUR, records, run


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking "
                 "disable-component-update disable-sync").split():
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={tmp_path_factory.mktemp('profile')}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    def load(*words, **options):
        path = tmp_path / "report.html"
        path.write_text(run("stats", "--format", "html", *words, **options).stdout)
        browser.get(path.as_uri())
        return browser
    yield load
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def texts(page, selector):
    return page.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)


def column(page, number):
    return texts(page, f".listing td:nth-child({number})")


def test_the_verdict_and_findings_come_first(show):
    page = show(MISTAKES)
    verdict, findings, clients, *_ = texts(page, "h2")
    assert verdict == "Some records are broken: clients cannot use them."
    assert findings == "Findings" and clients.startswith("Clients and their targets")
    assert '_ftp._tcp.empty.example.net. URI 10 0 ""' in texts(page, ".findings .example")
    assert texts(page, "details .story") == texts(page, ".story") != []
    assert "Give the record a target" in texts(page, ".findings")[0]
    assert {"Outcomes", "Latency"} <= set(texts(page, "h3"))
    assert any("blogs.example.org" in label for label in texts(page, ".links text"))
    assert texts(show(TOUR), "h2")[0].startswith("No findings")


def test_no_green_banner_stands_over_a_login_that_was_not_judged(show):
    page = show(SAMPLES / "login-heimdal.pcap")
    assert texts(page, ".verdict.clean") == [] and "uridoa trace" in texts(page, ".verdict")[0]


def test_search_sort_and_pages(show):
    page = show(TOUR, MISTAKES)
    distinct = records("--unique", TOUR, MISTAKES)
    headings = page.find_elements(By.CSS_SELECTOR, ".listing th")
    headings[0].click()
    owners = column(page, 1)
    page.find_element(By.ID, "next").click()
    assert owners + column(page, 1) == sorted(record["owner"] for record in distinct)
    headings[3].click()
    headings[3].click()
    assert column(page, 4)[:2] == ["86,400", "3,600"]
    page.find_element(By.ID, "search").send_keys("KDC2 example.com")
    assert column(page, 1) == ["_kerberos.example.com."]
    page.find_element(By.CSS_SELECTOR, "[data-search=uri-krb5srv]").click()
    assert column(page, 1) == ["_kerberos.example.net."] * 2


def test_a_remedy_that_two_findings_share_stands_once(show):
    card, = texts(show(SAMPLES / "login-stale.pcap"), ".story")
    assert card.count("target-silent") == 2 and card.count("Remove the record") == 1


def test_on_paper_the_data_of_a_record_has_the_widest_column(show):
    page = show(MISTAKES)
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                         {"width": 718, "height": 1000, "deviceScaleFactor": 1, "mobile": False})
    widths = [cell.size["width"] for cell in page.find_elements(By.CSS_SELECTOR, ".listing th")]
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert max(widths) == widths[2] and sum(widths) <= 718


def test_light_and_dark(show):
    page = show(TOUR)
    reds = []
    for scheme in "light", "dark":
        page.execute_cdp_cmd("Emulation.setEmulatedMedia",
                             {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
        colour = page.execute_script("return getComputedStyle(document.body).backgroundColor")
        reds.append(int(colour[len("rgb("):].split(",")[0]))
    assert reds[0] > 200 > 50 > reds[1]


def test_captured_text_is_neither_markup_nor_a_link(show):
    page = show("--top", 0, capture=CAPTURE)
    assert texts(page, "a, img, iframe, [onerror], [href], [src]") == []
    assert len(texts(page, "script")) == 2
    page.find_element(By.ID, "search").send_keys("<script>")
    assert f'10 0 "{TEXTS[0].decode()}"' in column(page, 3)


def test_100000_distinct_records(show):
    page = show(capture=pcap(to_client(response(*(uri(f"ftp://h{host}.example/{path}")
                                                  for path in range(100))))
                             for host in range(1000)))
    assert "80,000 are left out" in texts(page, "#left-out")[0]
    assert len(column(page, 1)) == 50 and texts(page, "#shown") == ["1 to 50 of 20,000"]


def test_a_failed_login_leads_and_fits_a_telephone(show):
    page = show(SAMPLES / "login-stale.pcap", MISTAKES, TOUR)
    assert texts(page, "h2")[0] == "Some clients reached no server."
    assert "reached nobody" in texts(page, "body")[0]
    assert "login-stale.pcap" in texts(page, "header")[0]
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                         dict(width=400, height=800, deviceScaleFactor=1, mobile=False))
    width = page.execute_script("return document.documentElement.scrollWidth")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 400
