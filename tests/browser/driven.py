"""What a subject does in a browser that takes WebDriver's commands."""

import time

PAGE_UP, END, HOME, DOWN = "\ue00e\ue010\ue011\ue015"


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


class Driven:
    """A subclass sends a command, by its name in Marionette, with `call`."""

    def evaluate(self, function, argument):
        return self.call("ExecuteScript", script=f"return ({function})(arguments[0])", args=[argument])

    def find(self, selector):
        return next(iter(self.call("FindElement", using="css selector", value=selector).values()))

    def click(self, selector):
        self.call("ElementClick", id=self.find(selector))

    def proceed(self):
        here = self.call("GetCurrentURL")
        self.click("main .primary")
        until(lambda: self.call("GetCurrentURL") != here)
        until(lambda: self.call("ExecuteScript", script="return document.readyState") == "complete")

    def keys(self, *keys):
        self.find("#desk[aria-busy=false]")
        strokes = [{"type": stroke, "value": key} for key in keys for stroke in ("keyDown", "keyUp")]
        self.call("PerformActions", actions=[{"type": "key", "id": "keyboard", "actions": strokes}])

    def shown(self):
        self.find("#desk[aria-busy=false]")
        script = "return [...document.querySelectorAll('.score')].map((each) => each.textContent)"
        return self.call("ExecuteScript", script=script)
