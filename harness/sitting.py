"""What a subject does in the browser."""

from playwright.sync_api import expect

expect.set_options(timeout=60_000)


def press(page, name):
    """Press a button or link that leads to another page."""
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).or_(
            page.get_by_role("link", name=name, exact=True)
        ).click()


def ready(page):
    page.wait_for_selector("#desk[aria-busy=false]")
    return page


def to_first_trial(page, link):
    page.goto(link)
    press(page, "Start")
    page.get_by_role("checkbox").check()
    for name in ("Continue", "Continue", "Continue", "Start rating"):
        press(page, name)
    return ready(page)


def rate(page, scores):
    """Play each sound that has a score here, and set its slider."""
    for number, score in enumerate(scores, 1):
        if score is not None:
            button = page.locator(f"[data-sound='{number}']")
            if button.get_attribute("aria-pressed") == "false":
                button.click()
            page.locator(".slider input").nth(number - 1).fill(str(score))


def shown(page):
    return [int(text) if text.isdigit() else None for text in ready(page).locator(".score").all_inner_texts()]


def scores_by_trial(rows):
    trials = {}
    for row in sorted(rows, key=lambda row: int(row["position"])):
        trials.setdefault((row["task"], int(row["trial"])), []).append(int(row["score"]))
    return trials
