"""Who sees the page, in which language, and what is shown when the record cannot be read."""

from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from rampit_journal.store.location import store_of
from rampit_services.admin import tokens
from rampit_services.admin.tokens import OfficeTokens
from tests.office.web.jobs import reading, texts, tree
from tests.stores import SERVER

GUARDED = ("", "pits", "pit?number=1", "rigs", "deviations", "conflicts", "package", "download?file=x.zip")


def test_only_a_viewers_token_opens_the_page(own_office):
    token, of_rig = (tokens.add(own_office.path, *grant)[0] for grant in (("инженер", "view"), ("A", "rig")))
    with reading(own_office) as reader:
        for answer in (*map(reader.get, GUARDED), reader.post("package")):
            assert (answer.url.path, "Склад" in answer.text) == ("/sign-in", False)
        assert not (own_office.path / "packages").exists()
        form = reader.read("pit?number=3").forms[0].action
        for wrong in (of_rig, "", "ключ\x00", token[:-1]):
            assert reader.post(form, data={"token": wrong}).status_code == 403

        answer = reader.post(form, data={"token": f" {token}\n"}, headers={"accept-language": "en"})
        assert texts(tree(answer), "//h1") == ["Pit 3"]
        assert token not in f"{answer.url}{answer.text}"
        cookie = answer.history[0].headers["set-cookie"]
        assert [word in cookie for word in ("HttpOnly", "SameSite=lax", "Secure", "Path")] == [
            True,
            True,
            False,
            False,
        ]

        assert reader.post("sign-out").url.path == reader.get("").url.path == "/sign-in"
        for elsewhere in ("//example.invalid", "../x", "a\r\nb", "/\\x"):
            assert reader.post("sign-in", params={"to": elsewhere}, data={"token": token}).url.path == "/"
        OfficeTokens(store_of(own_office)).revoke("инженер")
        tokens.add(own_office.path, "другой", "view")
        assert reader.get("").url.path == "/sign-in"

        token = tokens.add(own_office.path, "третий", "view")[0]
        behind_tls = reader.post("sign-in", data={"token": token}, headers={"x-forwarded-proto": "https"})
        assert "Secure" in behind_tls.history[0].headers["set-cookie"]


@pytest.mark.parametrize(
    ("accepted", "lang"),
    [
        ("ru-RU,ru;q=0.9,en;q=0.8", "ru"),
        ("uz, en;q=0.3, ru;q=0.7", "ru"),
        ("ru;q=0", "en"),
        ("rue,;q=,", "en"),
    ],
)
def test_the_browser_chooses_the_language_if_nobody_else_has(reader, accepted, lang):
    assert tree(reader.get("sign-in", headers={"accept-language": accepted})).get("lang") == lang


def test_the_switch_overrules_the_site_which_overrules_the_browser(own_office):
    own_office.site_file.write_text('language = "ru"\nnot toml', encoding="utf-8")
    with reading(own_office) as reader:
        reader.headers["accept-language"] = "en"
        page = reader.read("pit?number=3")
        assert (texts(page, "//h1"), texts(page, "//dd")[0]) == (["Котлован 3"], "0,900")
        assert texts(reader.read(page.xpath("//a[@hreflang='en']/@href")[0]), "//h1") == ["Pit 3"]
        assert reader.read("rigs").get("lang") == "en"


def test_a_record_that_cannot_be_read_gets_a_clear_page_and_then_comes_back(office, store, caplog):
    with reading(office) as reader:
        with out_of_reach(store):
            answer = reader.get("")
        assert (answer.status_code, texts(tree(answer), "//h1")) == (
            503,
            ["The record cannot be read just now"],
        )
        assert str(store) in caplog.text
        assert str(store) not in answer.text
        assert texts(reader.read(), "//h1") == ["No pits yet"]


@contextmanager
def out_of_reach(store):
    if not store.url:
        kept = store.path.read_bytes()
        store.path.write_bytes(b"not a database" * 100)
        yield
        store.path.write_bytes(kept)
        return
    name = urlsplit(store.url).path.lstrip("/")
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        yield
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
