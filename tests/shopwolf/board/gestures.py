"""What a planner does again and again in the browser tests."""

from playwright.sync_api import expect


def press(page, action):
    """A button of the header, which may be in one of its menus."""
    button = page.locator("#actions button", has_text=action)
    if not button.is_visible():
        page.locator(".menu", has_text=action).locator("summary").click()
    button.click()


def submit(page, action, **values):
    """Fill in a form and press its first button. In a field's name, `_time` is the time of day beside a date."""
    press(page, action)
    for name, value in values.items():
        page.fill(f"dialog [name={name.rstrip('_').replace('_', '-')}]", str(value))
    page.click("dialog button.primary")
    expect(page.locator("dialog[open] button.primary:disabled")).to_have_count(0)
    return page.locator(".answer")


def apply(page, version):
    """`version` is the one that is then in force."""
    page.click("#apply")
    expect(page.locator("#what-if")).to_be_hidden()
    expect(page.locator("#clock")).to_contain_text(f"Version {version} ")


def bars(page, order):
    return page.locator(f'#bars .op[data-order="{order}"]')


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
