from collections.abc import Callable, Iterator
from typing import Any

import pytest
from playwright.sync_api import Browser

from browser_visitor import DESKTOP, Visitor, chromium, serving


@pytest.fixture(scope="session")
def site() -> Iterator[str]:
    with serving() as address:
        yield address


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with chromium() as running:
        yield running


@pytest.fixture
def invite(browser: Browser, site: str) -> Iterator[Callable[..., Visitor]]:
    """Makes visitors who share nothing. None may meet an error, or ask for anything elsewhere."""
    visitors: list[Visitor] = []

    def make(size: tuple[int, int] = DESKTOP, before: str = "", **options: Any) -> Visitor:
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.add_init_script(before or ";")
        visitors.append(Visitor(context, site))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
    requests = [address for visitor in visitors for address in visitor.requests]
    assert [address for address in requests if not address.startswith((site, "blob:"))] == []


@pytest.fixture
def visitor(invite: Callable[..., Visitor]) -> Visitor:
    arrived = invite()
    arrived.arrive()
    return arrived
