from tests.rigs import bare_site
from tests.tui.cab import cab_on


async def test_the_export_form_opens_on_a_russian_layout_and_says_when_there_is_no_stick(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("rampit_daemon.background.exports.MOUNT_ROOTS", ())
    async with bare_site(tmp_path) as site, cab_on(site) as cab:
        await cab.opens("у")
        await cab.sees("No stick is seen")
