"""Reading a report.html: as text, and as headless Chromium lays it out."""

import html
import json
import os
import re
import subprocess
from pathlib import Path

_MEASURE = """<pre id="measured"></pre><script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const right = document.documentElement.clientWidth;
  measured.textContent = JSON.stringify({
    title: document.title,
    text: document.body.innerText,
    tags: [...new Set(all("body *").map(element => element.localName))],
    scripts: all("script").length - 1,
    requests: performance.getEntriesByType("resource").map(entry => entry.name),
    pictures: all("img").map(image => image.naturalWidth),
    too_wide: all("body *:not(pre)").filter(e => e.getBoundingClientRect().right > right).map(e => e.localName),
    verdict_top: verdict.getBoundingClientRect().top,
  });
})</script>"""


def source_of(folder):
    return Path(folder, "report.html").read_text(encoding="utf-8")


def text_in(markup):
    return " ".join(html.unescape(re.sub(r"<head>.*</head>|<[^>]*>", " ", markup, flags=re.DOTALL)).split())


def parts_of(folder):
    """The text of each section by its heading; that above the first is the "opening"."""
    opening, *rest = re.split(r"<section><h2>(.*?)</h2>", source_of(folder))
    return {"opening": text_in(opening)} | dict(zip(rest[::2], map(text_in, rest[1::2]), strict=True))


def warnings_in(folder):
    return [html.unescape(item) for item in re.findall(r"<li>(.*?)</li>", source_of(folder), re.DOTALL)]


def chromium(page, *options):
    """It opens a local file, with a profile of its own, and with nothing that would call home."""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = Path(page).absolute()
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={page.parent / '.profile'}"]
    return subprocess.run([*command, *options, page.as_uri()], capture_output=True, timeout=120, check=True).stdout


def laid_out(folder, width):
    """What a script finds in a copy. That copy lacks the policy which forbids scripts, so any other would run too."""
    source, policies = re.subn(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", source_of(folder))
    assert policies == 1
    copy = Path(folder, "measured.html")
    copy.write_text(source.replace("</body>", f"{_MEASURE}</body>"), encoding="utf-8")
    page = chromium(copy, "--dump-dom", f"--window-size={width},900").decode()
    return json.loads(html.unescape(re.search(r'<pre id="measured">(.*?)</pre>', page, re.DOTALL)[1]))
