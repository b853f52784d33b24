"""Doing what a person does on the pages."""

from playwright.sync_api import expect

from tests.cast import PASSWORD


def sign_in(page, username, password=PASSWORD):
    page.goto("/sign-in/")
    submit(page, "登录", {"用户名": username, "密码": password})
    expect(page.locator(".account")).to_be_visible()
    return page


def fill(scope, values):
    for label, value in values.items():
        field = scope.get_by_label(label, exact=True).or_(scope.get_by_label(f"{label} *", exact=True)).first
        if value is True:
            field.check()
        elif isinstance(value, dict):
            field.set_input_files(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(field.locator("option", has_text=value).first.get_attribute("value"))
        else:
            field.fill(value)


def submit(page, button, values=None):
    fill(page.locator("main"), values or {})
    with page.expect_navigation():
        page.locator("main").get_by_role("button", name=button, exact=True).click()


def follow(page, *links):
    for name in links:
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).first.click()


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link, exact=True).first.click()
    return download.value.path().read_bytes()


def row(page, item, number, kind="point"):
    return page.locator(f'.grid[data-kind="{kind}"][data-item="{item}"] > tbody').nth(number - 1)


def cell(page, item, number, name, kind="point"):
    return row(page, item, number, kind).locator(f'[data-cell="{name}"]')


def type_from(start, *texts, key="Enter"):
    start.focus()
    for text in texts:
        start.page.keyboard.type(text)
        start.page.keyboard.press(key)


def paste(start, text):
    start.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    start.focus()
    start.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    start.page.keyboard.press("Control+V")


def saved(page):
    page.evaluate("() => new Promise(requestAnimationFrame)")
    expect(page.locator("#saved")).to_have_text("已保存")


def stored(record, name, item="voltage"):
    return [
        one.cells.get(name) for one in record.rows.filter(item=item, kind="point").order_by("number") if one.is_live
    ]
