"""The three people's jobs in the console, and what the console must never do."""

import base64
import json
import re
import zipfile
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from conftest import PASSWORD
from playwright.sync_api import expect

PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7")
SCRIPT = "<script>alert(1)</script>"
HAN = re.compile("[一-鿿]")
DEMONSTRATION_OBJECTS = 36
# Long enough for an import or a verification on a busy machine.
PATIENCE_MS = 30_000
# Facets combine without end, so a crawl stops at addresses with more parameters than this.
MOST_PARAMETERS = 2
# These addresses give a file or change the language.
NOT_A_PAGE = re.compile("/download|/file|/language")


def click(page, text):
    """Clicks the first link or button of the page's content that says exactly `text`."""
    page.locator("main").locator("a, button").get_by_text(text, exact=True).first.click()


def send(page, button="Record it", **values):
    """Fills in the inputs of these names, and presses the button."""
    for name, value in values.items():
        control = page.locator(f'main [name="{name}"]:not([type=hidden])').first
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
    click(page, button)


def upload(page, name, file_name, content):
    """Chooses a file. It always claims to be HTML, which the console must not believe."""
    page.set_input_files(f"[name={name}]", {"name": file_name, "mimeType": "text/html", "buffer": content})


def download(page, text):
    """Clicks a link, and gives the path of the file that it brings."""
    with page.expect_download() as started:
        click(page, text)
    return started.value.path()


def says(page, text):
    """Waits until the page's content has `text`, and fails if it never does."""
    expect(page.locator("main")).to_contain_text(text, timeout=PATIENCE_MS)


def crawl(page):
    """Visits one page of each kind that links lead to, and yields its address while it is open.

    A kind is a path with the names of its parameters. Every page must have the status 200.
    """
    waiting = ["/"]
    seen = set()
    while waiting:
        address = urlsplit(waiting.pop(0))
        parameters = sorted(name for name, _ in parse_qsl(address.query))
        kind = (address.path, *parameters)
        if kind in seen or len(parameters) > MOST_PARAMETERS or NOT_A_PAGE.match(address.path):
            continue
        seen.add(kind)
        assert page.goto(address.geturl()).status == 200, address
        waiting += page.eval_on_selector_all("a[href^='/']", "links => links.map(a => a.getAttribute('href'))")
        yield address.geturl()


def test_a_manager_imports_a_messy_sheet(server, sign_in):
    page = sign_in("manager")
    page.goto("/import")
    sheet = "藏品清单\n馆号;品名;保存状态\n甲1;山水;需要修复\n甲1;花鸟;尚可\n"
    upload(page, "files", "清单.csv", sheet.encode("gb18030"))
    click(page, "Upload and try it")
    says(page, "Some rows have no number")
    page.get_by_label("馆号").select_option("generalRegistrationNumber")
    click(page, "Try again")
    expect(page.locator(".cards a").first).to_have_text("1New")
    assert server.json("status")["objects"] == DEMONSTRATION_OBJECTS
    click(page, "Import now")
    says(page, "The import is finished")
    assert "花鸟" in download(page, "Download the refused rows").read_text()
    assert server.json("object", "show", "甲1")["condition"]["priority"] == "repair"


def test_a_manager_sees_what_an_update_would_replace(server, sign_in):
    server.json("object", "accession", "乙1", "名称=山水")
    page = sign_in("manager")
    page.goto("/import")
    upload(page, "files", "清单.csv", "总登记号,名称\n乙1,花鸟\n".encode())
    click(page, "Upload and try it")
    page.locator("[name=update]").check()
    click(page, "Try again")
    says(page, "Values that would be replaced")
    expect(page.locator("tr", has_text="山水")).to_contain_text("花鸟")
    assert server.json("object", "show", "乙1")["title"] == "山水"


def test_a_manager_takes_a_loan_from_request_to_return(server, sign_in):
    page = sign_in("manager")
    colleague = sign_in("admin")
    page.goto("/loans")
    click(page, "Request a loan out")
    terms = {"id": "L1", "borrower": "丁馆", "borrower_kind": "state", "from": "2090-01-01", "to": "2090-03-01"}
    send(page, numbers="演画2\n演画20", **terms)
    expect(page.locator("tr", has_text="游春图卷")).to_contain_text("it needs urgent repair")
    expect(page.locator("[name=borrower]")).to_have_value("丁馆")
    send(page, numbers="演画20")
    approval = {"agreement": "协1", "decision": "filed", "authority": "supervising", "document": "文1"}
    click(page, "Approve a loan")
    send(page, **approval)
    says(page, "another user must approve it")
    colleague.goto(page.url)
    send(colleague, **approval)
    says(colleague, "Approved")
    for step in ["Dispatch a loan", "Record a return"]:
        page.goto("/loan?id=L1")
        click(page, step)
        send(page, condition="完好")
        # Both steps are dated long before the loan's period.
        says(page, "before the agreed first day")
    page.goto("/loan?id=L1")
    click(page, "Handover list")
    says(page, "Received by")
    assert server.json("loan", "show", "L1")["status"] == "returned"


def test_a_manager_catalogues_moves_and_counts(server, sign_in):
    page = sign_in("manager")
    page.goto("/accession?profile=painting")
    terms = {"term:title": "新图", "term:workType": "国画", "term:currentLocation": "新库"}
    send(page, "Save", number="演画1", **terms)
    says(page, "this number is taken")
    send(page, "Save", number="新1")
    expect(page.locator("h1")).to_have_text("新图")
    click(page, "Edit")
    says(page, "Edit the record")
    server.json("object", "amend", "新1", "作者=佚名")
    send(page, "Save", **{"term:title": "新图卷"})
    says(page, "Changed by admin")
    click(page, "Save")
    expect(page.locator("h1")).to_have_text("新图卷")
    says(page, "佚名")
    click(page, "Move objects")
    send(page, to="善本库/1柜")
    page.goto("/custody")
    click(page, "Open a stocktake")
    send(page, id="S1", place="善本库/1柜")
    click(page, "Record objects as seen")
    send(page, numbers="新1")
    says(page, "Not seen yet")
    assert server.json("stocktake", "show", "S1")["found"] == 1


def test_a_manager_corrects_a_mistaken_edit_and_a_mistaken_number(server, sign_in):
    page = sign_in("manager")
    wrong_title = server.json("object", "amend", "演画1", "名称=错名")["position"]
    page.goto("/edit?number=演画1")
    send(page, "Save", corrects=str(wrong_title), reason="笔误", **{"term:title": "正名"})
    expect(page.locator("h1")).to_have_text("正名")
    click(page, "Give an object a new number")
    send(page, to="错号", reason="换号")
    says(page, "Recorded as event")
    wrong_number = server.json("status")["position"]
    click(page, "Give an object a new number")
    send(page, to="正号", corrects=str(wrong_number), reason="笔误")
    expect(page.locator(".kicker")).to_have_text("正号")
    history = [json.loads(line) for line in server.text("--json", "audit", "history", "正号").splitlines()]
    assert [event["corrects"] for event in history if event.get("corrects")] == [wrong_title, wrong_number]
    page.goto("/do/AddPlace")
    expect(page.locator("[name=corrects]")).to_have_count(0)


def test_a_bad_address_gives_the_consoles_own_page_in_the_users_language(sign_in):
    page = sign_in("admin", "zh-CN")
    assert page.goto("/loans?colour=red&done=x").status == 200
    for address, status, message in [
        ("/calendar?months=soon", 422, "“soon”不是有效的数字"),
        ("/audit/event?position=-1", 422, "“-1”不是有效的数字"),
        ("/download/receipt?position=last", 422, "“last”不是 0 或正整数"),
        ("/do/%FF", 404, "没有这个页面"),
        ("/download/nothing", 404, "没有这个页面"),
    ]:
        assert page.goto(address).status == status, address
        says(page, message)


def test_the_language_is_remembered_and_signing_out_ends_the_session(sign_in):
    page = sign_in("manager")
    page.goto("/loans?overdue=on")
    page.click("a.language")
    expect(page.locator(".kicker")).to_have_text("已逾期")
    page.get_by_text("退出", exact=True).click()
    expect(page.locator("h1")).to_have_text("登录")
    assert [cookie["name"] for cookie in page.context.cookies()] == ["shiqu_language"]


def test_a_form_outlasts_the_end_of_its_session(server, sign_in):
    page = sign_in("conservator")
    page.goto("/do/RecordCondition?number=演画21")
    upload(page, "photographs", "损.gif", PIXEL)
    server.json("user", "revoke", "conservator")
    send(page, priority="urgent", note=f"霉斑\n{SCRIPT}")
    says(page, "Your session has ended")
    send(page, "Continue", name="conservator", password=PASSWORD)
    says(page, "Choose this file again: 损.gif")
    upload(page, "photographs", "损.gif", PIXEL)
    click(page, "Send it")
    says(page, "Condition report")
    record = server.json("object", "show", "演画21")
    assert record["condition"]["note"] == f"霉斑\n{SCRIPT}"
    assert "损.gif" in [attachment["name"] for attachment in record["attachments"]]


def test_a_conservator_assesses_and_treats(server, sign_in):
    page = sign_in("conservator")
    manager = sign_in("manager")
    page.goto("/worklist")
    expect(page.locator("tbody tr").first).to_contain_text(re.compile("演书4.*Urgent.*Grade one", re.S))
    expect(page.locator("svg.backlog")).to_be_visible()
    page.locator("tr", has_text="演画21").get_by_text("Assess").click()
    upload(page, "photographs", "损.gif", PIXEL)
    send(page, priority="urgent", note="霉斑扩大")
    click(page, "Condition report")
    says(page, "霉斑扩大")
    page.locator(".gallery img").scroll_into_view_if_needed()
    expect(page.locator(".gallery img")).to_have_js_property("naturalWidth", 1)
    page.goto("/do/ProposeTreatment?number=演画21")
    send(page, plan="除霉")
    says(page, "Proposed")
    manager.goto("/treatments")
    manager.locator("tr", has_text="演画21").get_by_text("Approve a treatment").click()
    send(manager, authority="provincial", document="文2")
    says(manager, "Approved")
    page.reload()
    click(page, "Start a treatment")
    send(page)
    click(page, "Complete a treatment")
    send(page, priority="stable", report="已除霉")
    says(page, "Completed")
    assert "演画21" not in server.text("worklist")


def test_an_auditor_replays_and_proves(server, sign_in):
    page = sign_in("auditor")
    page.goto("/audit/verify")
    kept = download(page, "Download the checkpoint").read_bytes()
    position = server.json("object", "amend", "演画1", "级别=二级文物")["position"]
    page.goto("/audit")
    send(page, "Filter", number="演画1", kind="ObjectAmended")
    click(page, str(position))
    expect(page.locator("tbody tr")).to_have_text(re.compile("Grade.*一级文物.*二级文物", re.S))
    assert server.json("audit", "verify", "--receipt", str(download(page, "Download a receipt")))["ok"]
    click(page, "The record after this event")
    send(page, "Show", as_of=str(position - 1))
    says(page, "一级文物")
    page.goto("/audit/verify")
    for checkpoint, result in [(kept, "extends the earlier checkpoint"), (b"forged", "Verification failed")]:
        upload(page, "since", "kept", checkpoint)
        click(page, "Verify")
        says(page, result)
    zipfile.ZipFile(download(page, "Download the whole log")).extractall(server.folder / "bundle")
    assert server.json("audit", "verify", "--bundle", "bundle")["size"] == position


def test_a_role_cannot_reach_anothers_pages_or_posts(server, sign_in):
    server.json("user", "add", "viewer", "--role", "viewer")
    owners = {
        "manager": ["/import", "/accession", "/edit?number=演画1", "/do/RequestLoan", "/do/MoveObjects"],
        "conservator": ["/do/RecordCondition", "/do/StartTreatment"],
        "auditor": ["/audit", "/audit/verify", "/audit/event?position=1", "/download/bundle", "/users"],
        "admin": ["/do/AddUser", "/do/SetPolicy"],
    }
    pages = {role: sign_in(role) for role in ["manager", "conservator", "auditor", "viewer"]}
    position = server.json("status")["position"]
    for role, page in pages.items():
        form = {"csrf": page.input_value("[name=csrf]"), "number": "演画1", "priority": "urgent"}
        for owner, addresses in owners.items():
            for address in addresses:
                assert page.request.get(address).status == (200 if role == owner else 403), (role, address)
                if role != owner:
                    assert page.request.post(address, form=form).status in (403, 405), (role, address)
        assert {page.request.post(address, form=form).status for address in ["/users", "/policy"]} == {403}
    for address in [
        "/loans",
        "/worklist",
        "/custody",
        "/object/history?number=演画1",
        "/object/condition?number=演画1",
    ]:
        assert pages["viewer"].request.get(address).status == 403
    assert "书画库" not in "".join(pages["viewer"].content() for _ in crawl(pages["viewer"]))
    assert server.json("status")["position"] == position


def test_a_post_needs_its_own_sessions_token_and_must_come_from_the_console(server, sign_in):
    page = sign_in("conservator")
    anothers_token = sign_in("manager").input_value("[name=csrf]")
    position = server.json("status")["position"]
    form = {"csrf": anothers_token, "number": "演画1", "priority": "urgent"}
    post = page.request.post
    assert post("/do/RecordCondition", form=form).status == 403
    form["csrf"] = page.input_value("[name=csrf]")
    assert post("/do/RecordCondition", form=form, headers={"Sec-Fetch-Site": "cross-site"}).status == 403
    assert server.json("status")["position"] == position
    assert post("/do/RecordCondition", form=form).status == 200


def test_links_work_once_sessions_end_and_guessing_is_throttled(server, sign_in):
    link = server.json("user", "invite", "manager")["url"]
    page = sign_in("manager")
    assert page.request.get(link).status == 401
    server.json("user", "revoke", "manager")
    page.goto("/loans")
    send(page, "Continue", name="manager", password=PASSWORD)
    expect(page.locator("h1")).to_have_text("Loans")
    guesses = [page.request.post("/login", form={"name": "manager", "password": "wrong"}).status for _ in range(6)]
    assert guesses == [401] * 5 + [429]


def test_a_users_text_stays_text_on_every_page(server, sign_in):
    fields = [f"{term}={SCRIPT}" for term in ["名称", "作者", "文物类型", "所在位置", f"local:{SCRIPT}"]]
    server.json("object", "accession", "0", *fields, "数字对象链接=javascript:alert(1)", "--reason", SCRIPT)
    server.json("condition", "record", "0", "--priority", "repair", "--note", SCRIPT, "--assignee", SCRIPT)
    today = server.json("status")["today"]
    days = ["--from", today, "--to", today, "0"]
    server.json("loan", "request", "0", "--borrower", SCRIPT, "--borrower-kind", "state", *days)
    server.json("exhibition", "create", "0", "--title", SCRIPT, "--loan", "0", *days)
    (server.folder / "page.gif").write_text(SCRIPT)
    server.json("attachment", "add", "page.gif", "--number", "0")
    page = sign_in("admin")
    showing = set()
    own = ["/object?number=0", "/edit?number=0", "/object/sheet?number=0", "/loan/handover?id=0", "/exhibition?id=0"]
    for address in [*crawl(page), *own]:
        page.goto(address)
        assert page.locator("script, [href^='javascript']").count() == 0, address
        if "&lt;script&gt;" in page.content():
            showing.add(urlsplit(address).path)
    assert showing >= {"/", "/objects", "/object", "/edit", "/worklist", "/calendar", "/audit", "/loans"}
    page.goto("/object?number=0")
    says(page, "javascript:alert(1)")
    served = page.request.get("/file?number=0&name=page.gif").headers
    assert served["content-type"] == "application/octet-stream"
    assert "attachment" in served["content-disposition"]


def test_every_word_of_the_console_is_translated(sign_in):
    words = "nav a, h2, h3, th, dt, button, summary, label > span, .actions a, .badge, .hint, .empty"
    # Names and examples that stand as they are in either language, and headings that are empty.
    exempt = re.compile(r"VRA Core \d|总登记账|捐赠|^$")
    for locale, is_foreign in [("zh-CN", lambda text: not HAN.search(text)), ("en", HAN.search)]:
        page = sign_in("admin", locale)
        pages = [(address, page.locator(words).all_inner_texts()) for address in crawl(page)]
        wrong = {(address, text) for address, texts in pages for text in texts if is_foreign(text)}
        assert len(pages) > 50
        assert not {(address, text) for address, text in wrong if not exempt.search(text)}
    page = sign_in("admin", "zh-CN")
    page.goto("/object?number=X")
    says(page, "没有这个总登记号的藏品")


def press(page, legend, text):
    """Presses a button of the row that has this legend."""
    row = page.locator("fieldset").filter(has=page.get_by_text(legend, exact=True))
    row.get_by_text(text, exact=True).click()


def groups_of(server, number):
    """The texts of each group of a record."""
    groups = server.json("object", "show", number)["groups"]
    return [[field["text"] for field in group["fields"]] for group in groups]


def test_a_manager_adds_moves_and_removes_the_rows_of_a_group(server, sign_in):
    page = sign_in("manager")
    page.goto("/accession?profile=ancient-book")
    creators = page.locator('[name="term:creator"]')
    roles = page.locator('[name="term:role"]')
    creators.fill("司马迁")
    page.locator('button[value="add:1:creator"]').click()
    creators.nth(1).fill("裴骃")
    roles.nth(1).fill("集解")
    page.locator('[name="number"]').fill("书1")
    roles.nth(1).press("Enter")
    says(page, "Recorded")
    assert groups_of(server, "书1") == [["司马迁"], ["裴骃", "集解"]]

    page.goto("/edit?number=书1")
    press(page, "Creator 2", "Move up")
    assert groups_of(server, "书1") == [["司马迁"], ["裴骃", "集解"]]
    click(page, "Save")
    assert groups_of(server, "书1") == [["裴骃", "集解"], ["司马迁"]]

    page.goto("/edit?number=书1")
    press(page, "Creator 2", "Remove")
    click(page, "Save")
    assert groups_of(server, "书1") == [["裴骃", "集解"]]


def test_a_manager_settles_an_unpaired_role(server, sign_in):
    fields = ["创作者=司马迁", "创作者=裴骃", "创作方式[?]=集解"]
    server.json("object", "accession", "书1", "--profile", "ancient-book", *fields)
    page = sign_in("manager")
    page.goto("/edit?number=书1")
    page.locator('[name="term:role"]').nth(1).fill("集解")
    send(page, "Save", **{"term:role[?]": ""})
    assert groups_of(server, "书1") == [["司马迁"], ["裴骃", "集解"]]


def test_a_manager_edits_the_elements_and_attributes_of_a_vra_record(server, sign_in):
    server.json("import", str(Path(__file__).parents[1] / "suite/records/vra4.xml"))
    before = server.text("export", "--format", "vra4", "V1")
    page = sign_in("manager")
    page.goto("/edit?number=V1")
    press(page, "Agent 1", "Move down")
    press(page, "Agent 2", "Move up")
    click(page, "Save")
    assert server.text("export", "--format", "vra4", "V1") == before

    page.goto("/edit?number=V1")
    press(page, "Agent 1", "Remove")
    press(page, "Title 2", "Attributes")
    send(page, "Save", **{"term:title@xml:lang": "en"})
    says(page, "xml:lang=en")
    after = "".join(line.strip() for line in server.text("export", "--format", "vra4", "V1").splitlines())
    snyders = re.findall(r"<agent>.*?</agent>", "".join(line.strip() for line in before.splitlines()))[1]
    assert re.findall(r"<agent>.*?</agent>", after) == [snyders]
    assert '<title type="cited" pref="true" xml:lang="en">' in after


def test_a_new_name_keeps_an_authoritys_id_only_on_the_users_word(server, sign_in):
    server.json("object", "accession", "V", "--profile", "vra4", "agent=Rubens", "agent.name@refid=7")
    page = sign_in("manager")
    page.goto("/edit?number=V")
    send(page, "Save", **{"term:agent.name": "Rubens, P. P."})
    says(page, "still has the refid")
    assert "P. P." not in server.text("object", "show", "V")
    click(page, "Save")
    says(page, "Rubens, P. P. [refid=7]")


def test_an_administrator_names_the_museum_and_a_manager_searches_by_size(server, sign_in):
    page = sign_in("admin")
    page.goto("/policy")
    click(page, "Name the museum")
    send(page, name="示例博物馆")
    says(page, "示例博物馆")
    server.json("object", "accession", "巨1", "名称=巨幅", "尺寸=纵9.5米")
    page.goto("/objects")
    page.get_by_text("By size").click()
    send(page, "Search", height="900..")
    says(page, "1 found")
