"""The whole story on a real server, from an empty lab to the customer's PDF, typed in Chinese."""

import re

from playwright.sync_api import expect

from procedures.engine import loader
from tests.browser.driving import cell, downloaded, fill, follow, row, saved, sign_in, submit, type_from, upload
from tests.cast import PASSWORD, SHORT
from tests.common.files.test_files import image
from tests.running import wait_for
from tests.tools import text_of

FIRST = "first password 1"
STANDARDS = {
    "精密直流分流器": ("直流电流", "0～2000 A", "±0.01%"),
    "数字多用表": ("直流电压", "100 V", "±0.0034%"),
    "电阻计": ("直流电阻", "200 mΩ", "±0.05%"),
    "直流标准电压源": ("直流电压", "20 V", "±0.01%"),
    "温度校准仪": ("热电偶", "-200～1372 ℃", "±（0.015%R+4.0 μV）"),
}
SERIES = {
    item: data["repeatability"][0]["readings"]
    for example in loader.built_in(SHORT).examples
    for item, data in example.items.items()
}


def set_up_the_lab(page, link):
    page.goto(link)
    submit(page, "保存", {"用户名": "boss", "姓名": "管甲", "密码": PASSWORD, "再次输入": PASSWORD})
    submit(
        page,
        "保存",
        {
            "实验室名称": "虚构校准实验室",
            "地址": "虚构市测量路 1 号",
            "标志": upload("a.png", image()),
            "校准专用章": upload("b.png", image(size=(9, 9))),
        },
    )
    follow(page, "证书编号")
    submit(page, "保存", {"证书编号格式": "XG-{seq:5}", "已用到的序号": "47"})
    for username, name, roles in (("zhang", "张乙", ["校准员"]), ("wang", "王丙", ["核验员", "授权签字人"])):
        follow(page, "人员", "添加人员")
        person = {
            "用户名": username,
            "初始密码": FIRST,
            "姓名": name,
            "职务": "工程师",
            "签名图片": upload("s.png", image()),
        }
        submit(page, "保存", person | dict.fromkeys(roles, True))
    follow(page, "客户", "登记客户")
    submit(page, "保存", {"客户名称": "虚构电池公司", "地址": "虚构市电池路 8 号"})
    follow(page, "开通客户账户")
    submit(page, "保存", {"用户名": "client", "姓名": "客户丁", "初始密码": FIRST})


def first_sign_in(page, username):
    submit(sign_in(page, username, FIRST), "保存", {"现用密码": FIRST, "新密码": PASSWORD, "再次输入": PASSWORD})
    return page


def register_equipment(page):
    for number, (name, (function, extent, accuracy)) in enumerate(STANDARDS.items()):
        follow(page, "标准器", "登记标准器")
        submit(page, "保存", {"标准器名称": name, "型号规格": "X", "编号": f"BZ-{number}"})
        follow(page, "登记证书")
        submit(
            page,
            "保存",
            {
                "证书号": f"Z-{number}",
                "溯源机构": "虚构计量院",
                "有效期自": "2020/1/1",
                "有效期至": "2199年1月1日",
                "扫描件": upload("z.png", image()),
            },
        )
        follow(page, "添加量程")
        submit(page, "保存", {"功能": function, "测量范围": extent, "准确度指标": accuracy})
    follow(page, "客户", "虚构电池公司", "登记仪器")
    submit(page, "保存", {"仪器名称": "电池短路设备", "型号规格": "DL-1", "出厂编号": "000731"})


def lay_out(page, item, values):
    section = page.locator(f"#item-{item}")
    section.get_by_text("按建议的校准点生成各行").click()
    fill(section.locator("form[data-adds=point]"), values)
    section.get_by_role("button", name="生成").click()
    expect(row(page, item, 3).locator(".index")).to_have_text("3")


def enter_readings(page):
    follow(page, "新建记录")
    submit(page, "开始录入", {"校准程序": "短路设备"})
    fill(
        page.locator("#general"),
        {"温度 (℃)": "22.5", "相对湿度 (%)": "48", "机械振动和电磁干扰": "无", "外观及功能检查": "符合要求"},
    )
    fill(page.locator("#standards"), {name: name for name in STANDARDS})
    lay_out(page, "current", {"测量范围 (A)": "2000", "分辨力 (A)": "0.1", "精密直流分流器电阻值 (mΩ)": "25"})
    type_from(cell(page, "current", 1, "voltage"), "12.5", "25.1351", "45")
    type_from(cell(page, "current", 1, "indicated"), "501.0", "1006.2", "1803.0")
    type_from(cell(page, "resistance", 1, "resolution"), "0.01", "3.12", key="Tab")
    type_from(cell(page, "variable_resistance", 1, "resolution"), "0.1", "80", "77.3", key="Tab")
    lay_out(page, "voltage", {"直流电压通道": "1", "测量范围 (V)": "10", "分辨力 (V)": "0.001"})
    type_from(cell(page, "voltage", 1, "indicated"), "2.001", "4.003", "6.005", "8.007", "10.009")
    lay_out(page, "temperature", {"温度通道": "1", "分度号": "K", "测量范围 (℃)": "1000", "分辨力 (℃)": "0.1"})
    type_from(cell(page, "temperature", 1, "indicated"), "200.1", "400.2", "600.3", "800.4", "1000.5")
    for item, readings in (SERIES | {"resistance": ["3.12", "3.15", "3.10"]}).items():
        type_from(cell(page, item, 1, "readings.0", "series"), *readings)
    saved(page)


def test_from_an_empty_lab_to_the_customers_certificate(site, new_page):
    server = site.serve()
    set_up_the_lab(new_page(site.url), wait_for(lambda: re.search(r"http\S+/setup/\S+", server.log.read_text()))[0])
    bench = first_sign_in(new_page(site.url), "zhang")
    register_equipment(bench)
    enter_readings(bench)
    expect(row(bench, "current", 2).locator("[data-figure]")).to_have_text(["0.8", "9.5", "0.04", "0.48"])
    expect(bench.locator("#item-voltage .worst")).to_have_text("直流电压通道 1：引用误差 0.09 %FS（10.000 V 处）")
    row(bench, "current", 2).get_by_role("button", name="9.5").click()
    expect(bench.locator("dialog")).to_contain_text(re.compile(r"不计入.*40\.22.*0\.058", re.DOTALL))
    bench.keyboard.press("Escape")

    follow(bench, "检查并提交")
    submit(bench, "提交核验")
    expect(bench.get_by_role("alert")).to_have_text("请写明原因。")
    bench.get_by_label("±0.26 ℃").fill("已计入不确定度")
    submit(bench, "提交核验")

    desk = first_sign_in(new_page(site.url), "wang")
    follow(desk, "R000001")
    submit(desk, "退回校准员", {"退回意见": "请核对 2 V 点"})
    follow(bench, "工作台", "R000001")
    expect(bench.get_by_text("请核对 2 V 点")).to_be_visible()
    cell(bench, "voltage", 1, "indicated").fill("2.002")
    bench.keyboard.press("Enter")
    expect(bench.locator("#trouble")).to_contain_text("更正须写明原因")
    type_from(bench.get_by_label("更正原因"), "抄错", key="Tab")
    saved(bench)
    follow(bench, "检查并提交")
    submit(bench, "提交核验")

    follow(desk, "工作台", "R000001")
    expect(desk.locator("section", has_text="退回之后的更改")).to_contain_text("2.001 → 2.002")
    assert "草稿DRAFT" in text_of(desk.request.get("/records/1/preview/pdf/").body())
    submit(desk, "核验并批准", {"输入密码以签字": "wrong"})
    expect(desk.get_by_role("alert").first).to_contain_text("密码不正确")
    submit(desk, "核验并批准", {"输入密码以签字": PASSWORD})
    expect(desk.locator("h1")).to_have_text("XG-00048")
    assert "25.1351" in text_of(downloaded(desk, "原始记录 PDF"))

    text = text_of(downloaded(first_sign_in(new_page(site.url), "client"), "PDF"))
    figures = [
        "1006.2" + "0.8" + "9.5" + "0.04" + "0.48",
        "77.3" + "2.7" + "0.9" + "3.4" + "1.1",
        "10.000" + "10.009" + "0.009" + "0.003",
        "1000.5" + "0.5" + "0.3",
    ]
    assert [
        words for words in ("XG-00048", "虚构电池公司", "已计入不确定度", "2.002", *figures) if words not in text
    ] == []
    assert "Traceback" not in server.log.read_text()
