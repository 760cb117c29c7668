"""Makes report.png from a results folder: python docs/images/screenshot.py RESULTS"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1160, "height": 800}, device_scale_factor=1.5)
    page.goto((Path(sys.argv[1]).resolve() / "report.html").as_uri())
    page.wait_for_selector("#figure-cost")
    height = page.locator(".terms").bounding_box()["y"]
    clip = {"x": 0, "y": 0, "width": 1160, "height": height}
    page.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=clip)
