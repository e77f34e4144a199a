"""Fixtures that drive Debian's Chromium against the live server."""

import shutil

import pytest
from django.db import connections
from playwright.sync_api import sync_playwright

CHROMIUM_ARGUMENTS = ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def browser(live_server, transactional_db, monkeypatch):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    # Playwright runs an event loop in this thread, which Django mistakes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_ARGUMENTS)
        yield launched
        launched.close()
        connections.close_all()  # the event loop has its own, which would block the teardown


@pytest.fixture
def page(browser, live_server, settings):
    """A Swiss German page. A script error, a CSP violation or a foreign request fails the test."""
    settings.SITE_URL = live_server.url
    page = browser.new_page(base_url=live_server.url, locale="de-CH")
    page.set_default_timeout(60_000)
    faults = []

    def note_violation(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    page.on("console", note_violation)
    page.route(lambda url: not url.startswith(live_server.url), refuse)
    yield page
    assert faults == []


def sign_in(page, email, password):
    page.goto("/accounts/login/")
    page.fill("[name=login]", email)
    page.fill("[name=password]", password)
    page.click("main form button")
