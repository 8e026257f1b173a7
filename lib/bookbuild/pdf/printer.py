"""Print HTML with Chromium. Its files come from the disk, with no server and no network."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

import matplotlib
from playwright.async_api import Browser, Error, Route, async_playwright

from .browser import REMEDY, find_browser
from .documents import ASSETS
from .errors import PdfError
from .fonts import as_truetype
from .links import ORIGIN

_AT_ONCE = 2
_PATIENCE = 900  # seconds for one document, which an idle machine prints in under thirty
_DOCUMENT = f"{ORIGIN}/printing.html"


class Printer:
    def __init__(self, browser: Browser, site: Path) -> None:
        self._browser, self._turns = browser, asyncio.Semaphore(_AT_ONCE)
        # Matplotlib's fonts are on every machine, so the pages break alike on all.
        fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
        self._folders = {"/_print/fonts/": fonts, "/_print/": ASSETS, "/": site}

    async def print(self, name: str, html: str) -> bytes:
        async with self._turns:
            try:
                return await asyncio.wait_for(self._print(name, html), _PATIENCE)
            except (Error, TimeoutError) as error:
                cause = _first_line(error) or f"no answer in {_PATIENCE} seconds"
                raise PdfError(
                    f"The browser failed to print {name} ({cause}). Try again, or name another "
                    "browser in CHROMIUM."
                ) from None

    async def _print(self, name: str, html: str) -> bytes:
        missing = []

        async def serve(route: Route) -> None:
            url = route.request.url
            if url == _DOCUMENT:
                await route.fulfill(body=html, content_type="text/html; charset=utf-8")
            elif (file := self._file(url)) is None:
                missing.append(url.removeprefix(f"{ORIGIN}/"))
                await route.abort()
            elif file.suffix == ".woff":
                await route.fulfill(body=as_truetype(file), content_type="font/ttf")
            else:
                await route.fulfill(path=file)

        context = await self._browser.new_context(color_scheme="light", offline=True)
        await context.route("**/*", serve)
        tab = await context.new_page()
        await tab.emulate_media(media="print")
        await tab.goto(_DOCUMENT, timeout=0)
        faults = [] if missing else await tab.evaluate("prepareForPrint()")
        if missing:
            raise PdfError(
                f"{name} needs {missing[0]}, which is not in the built site. Put it among the "
                "book's files if it is not there, and run `make book` again."
            )
        if faults:
            raise PdfError(
                f"{name} has maths that cannot be typeset ({faults[0]}). Correct it, and run "
                "`make book` again."
            )
        printed = await tab.pdf(prefer_css_page_size=True, print_background=True)
        await context.close()
        return printed

    def _file(self, url: str) -> Path | None:
        if not url.startswith(f"{ORIGIN}/"):
            return None
        path = unquote(urlsplit(url).path)
        prefix = next(prefix for prefix in self._folders if path.startswith(prefix))
        folder = self._folders[prefix].resolve()
        file = (folder / path.removeprefix(prefix)).resolve()
        return file if file.is_relative_to(folder) and file.is_file() else None


@asynccontextmanager
async def open_printer(site: Path) -> AsyncIterator[Printer]:
    async with async_playwright() as playwright:
        path = find_browser(playwright.chromium.executable_path)
        try:
            # Hinting would round the letters' widths to a screen's pixels.
            browser = await playwright.chromium.launch(
                executable_path=path, args=["--font-render-hinting=none"]
            )
        except Error as error:
            raise PdfError(f"{path} did not start ({_first_line(error)}). {REMEDY}") from None
        try:
            yield Printer(browser, site)
        finally:
            await browser.close()


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
