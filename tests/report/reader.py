"""A browser's tab on a report."""

from urllib.parse import quote


class Reader:
    def __init__(self, page):
        self.page = page
        self.problems = []
        page.on("console", lambda line: line.type == "error" and self.problems.append(line.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack))
        page.on("request", self._check)

    def _check(self, request):
        if not request.url.startswith(("file:", "data:")):
            self.problems.append(f"asked for {request.url}")

    def open(self, index, name, asset=""):
        address = f"{index.as_uri()}#/{name}/{quote(asset, safe='')}"
        if self.page.url != address:
            self.follow(lambda: self.page.goto(address))
        self.page.wait_for_selector("main[aria-busy=false]")
        return self.page

    def glance(self, index, asset):
        """Open a transformer's page without waiting for its charts, which are slow."""
        self.page.goto(f"{index.as_uri()}#/transformer/{asset}")
        self.page.get_by_role("heading", name=asset, exact=True).wait_for()
        return self.page

    def follow(self, step):
        """Take a step that leads to another page, and wait until that is drawn."""
        self.page.evaluate("document.querySelector('main')?.removeAttribute('aria-busy')")
        step()
        self.page.wait_for_selector("main[aria-busy=false]")

    def text(self, selector):
        return " ".join(self.page.locator(selector).inner_text().split())

    def rows(self, card):
        """The cells of a card's table, as text."""
        return self.page.locator(f"#{card} tbody tr").evaluate_all(
            "rows => rows.map(row => [...row.cells].map("
            "cell => cell.innerText.replace(/\\s+/g, ' ').trim()))"
        )

    def traces(self, selector):
        """What a chart plots."""
        chart = self.page.locator(f"{selector} .chart").first
        return chart.evaluate("chart => chart.data.map(({name, x, y}) => ({name, x, y}))")
