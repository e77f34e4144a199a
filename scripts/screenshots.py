"""Renews the README's pictures from a fresh demo. Run it with `make screenshots`."""

import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser import CHROMIUM_ARGUMENTS, sign_in
from tests.processes import ROOT, Installation, fetch, free_port, wait_for

PICTURES = ROOT / "docs" / "pictures"
DESKTOP, PHONE = {"width": 1280, "height": 860}, {"width": 390, "height": 860}


def save(picture: Image.Image, name: str) -> None:
    picture.convert("RGB").quantize(128).save(PICTURES / f"{name}.png", optimize=True)


def shoot(page: Page, name: str) -> None:
    page.wait_for_load_state("networkidle")
    save(Image.open(BytesIO(page.screenshot())), name)


def staff_pictures(page: Page) -> None:
    page.goto("/admin/")
    shoot(page, "desk")
    page.goto("/admin/indexation/adjustment/")
    page.get_by_role("link", name="Belp").first.click()
    shoot(page, "adjustment")


def customer_pictures(page: Page) -> None:
    page.goto("/")
    shoot(page, "portal")
    page.get_by_role("link", name="Rechnungen").first.click()
    page.get_by_role("link", name="Abrechnung").first.click()
    pdf = page.request.get(f"{page.url}pdf/").body()
    save(pypdfium2.PdfDocument(pdf)[0].render(scale=1.2).to_pil(), "invoice")
    page.locator("#why summary").nth(1).click()
    page.locator("#why").evaluate("section => section.scrollIntoView()")
    shoot(page, "why")


def take_pictures(browser: Browser, url: str, password: str) -> None:
    for email, viewport, take in (
        ("clerk@demo.example", DESKTOP, staff_pictures),
        ("customer@demo.example", PHONE, customer_pictures),
    ):
        page = browser.new_page(base_url=url, locale="de-CH", viewport=viewport)
        sign_in(page, email, password)
        take(page)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        installation, port = Installation(Path(folder)), free_port()
        demo = installation.json("demo", "--no-serve", "--port", port)
        with installation.started("manage.py", "demo", "--port", port):
            wait_for(lambda: '"daily_work": "ok"' in fetch(port, "/health"), "the daily work", 600)
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=CHROMIUM_ARGUMENTS
            )
            take_pictures(browser, demo["url"], demo["password"])


if __name__ == "__main__":
    main()
