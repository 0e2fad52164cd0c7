"""Read a page as it is written."""

import json
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.data = [], [], None
        self.feed(html.replace("<wbr>", ""))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.tags and self.tags[-1][1].get("id") == "data" and text.strip():
            self.data = json.loads(text)
        self.texts.append(text)

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def prose(html):
    """What a page says, as running text."""
    return " ".join(" ".join(Page(html.partition("<body>")[2].split("<script>")[0]).texts).split())
