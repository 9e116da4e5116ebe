"""Writes a picture of a report's first screen, as Chromium shows it on a laptop."""

import shutil
from argparse import ArgumentParser
from pathlib import Path

from playwright.sync_api import sync_playwright

WIDTH, HEIGHT = 1280, 800
BROWSERS = "chromium", "chromium-browser", "google-chrome"


def photograph(report: Path, browser_path: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, offline=True)
        page.goto(report.resolve().as_uri())
        page.wait_for_selector("[aria-busy=true]", state="detached", timeout=120_000)
        picture = page.screenshot()
        browser.close()
    return picture


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path, help="a report.html")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    arguments = parser.parse_args()
    if not arguments.report.is_file():
        parser.error(f"{arguments.report}: expected a report's HTML file")
    if arguments.picture.suffix.lower() != ".png" or not arguments.picture.parent.is_dir():
        parser.error(f"{arguments.picture}: expected a name that ends in .png, in a folder that exists")
    if not (browser := next(filter(None, map(shutil.which, BROWSERS)), None)):
        parser.error(f"expected one of {', '.join(BROWSERS)} on the PATH")
    arguments.picture.write_bytes(photograph(arguments.report, browser))


if __name__ == "__main__":
    main()
