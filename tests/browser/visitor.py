"""Someone at the practice LMS's course page, in any engine."""

from selenium.common import WebDriverException
from selenium.webdriver.support.wait import WebDriverWait


class Visitor:
    def __init__(self, driver, url):
        self.driver = driver
        driver.get(url)
        self.course_tab = driver.current_window_handle
        #: The tool's window, or None while it is in the course page's frame.
        self.tool_tab = None
        self.in_tool = False

    def until(self, condition):
        """Drivers lose a frame that navigates, so each attempt enters it anew."""

        def attempt(driver):
            driver.switch_to.default_content()
            if self.in_tool and self.tool_tab is None:
                driver.switch_to.frame(0)
            return condition()

        try:
            return WebDriverWait(self.driver, 30, 0.1, [WebDriverException]).until(attempt)
        except WebDriverException as error:
            error.add_note(f"The page says: {self.text()}")
            raise

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def text(self):
        return " ".join((self.run("return document.body?.innerText") or "").split())

    def see(self, words):
        self.until(lambda: words in self.text())

    def find(self, selector):
        loaded = "return document.readyState == 'complete'"
        return self.until(
            lambda: self.run(loaded) and self.driver.find_element("css selector", selector)
        )

    def click(self, *selectors):
        for selector in selectors:
            self.find(selector).click()

    def at_course(self):
        self.driver.switch_to.window(self.course_tab)
        self.in_tool = False
        return self

    def at_tool(self):
        self.driver.switch_to.window(self.tool_tab or self.course_tab)
        self.in_tool = True
        return self

    def follow_to_new_tab(self, action):
        before = set(self.driver.window_handles)
        action()
        wait = WebDriverWait(self.driver, 30, 0.1)
        (self.tool_tab,) = wait.until(lambda driver: set(driver.window_handles) - before)
        return self.at_tool()

    def open(self, person, version, button, in_window=False):
        self.tool_tab = None
        self.at_tool().until(lambda: self.run("document.body.textContent = ''; return true"))
        self.at_course().click(f"[name=person][value={person}]", f"[value='{version}']")
        if in_window:
            return self.follow_to_new_tab(lambda: self.click(f"{button}[formtarget]"))
        self.click(button)
        return self.at_tool()

    def see_in_course(self, words):
        self.at_course().see(words)
        self.at_tool()
