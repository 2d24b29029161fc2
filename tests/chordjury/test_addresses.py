import ifaddr
import pytest

from chordjury.addresses import announcement, note_missing_account
from chordjury.server import default_port
from harmonizers.errors import InputError

pytestmark = pytest.mark.usefixtures("study")


@pytest.fixture
def adapters(monkeypatch):
    def have(*addresses):
        ips = [ifaddr.IP(address, 24, "net") for address in addresses]
        monkeypatch.setattr(ifaddr, "get_adapters", lambda: [ifaddr.Adapter("net", "net", ips)])

    return have


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "::1"])
def test_a_link_that_only_this_computer_opens_is_flagged(host):
    said = announcement(host, 8000)
    assert all(words in said for words in ("Only this computer", "0.0.0.0", "CHORDJURY_URL"))


def test_on_every_address_the_networks_is_printed(adapters):
    adapters("127.0.0.1", "169.254.3.4", "10.8.0.2", "192.168.1.20", ("fe80::1", 0, 0))
    said = announcement("0.0.0.0", 8000)
    assert "Participants: http://192.168.1.20:8000/s/pilot/" in said
    assert "other networks, it is http://10.8.0.2:8000\n" in said
    adapters("127.0.0.1")
    assert "Only this computer" in announcement("0.0.0.0", 8000)


def test_a_public_address_needs_no_advice(settings):
    settings.PUBLIC_URL = "https://example.org/listen"
    assert announcement("127.0.0.1", 8000).splitlines() == [
        "Participants: https://example.org/listen/s/pilot/",
        "Admin: https://example.org/listen/admin/",
    ]


def test_an_unknown_host_is_told_which_setting_mends_it(client, caplog):
    response = client.get("/s/pilot/", headers={"Host": "tunnel.example"})
    assert (response.status_code, "CHORDJURY_URL" in response.text) == (400, True)
    assert "'tunnel.example'. Behind a tunnel or a proxy, set CHORDJURY_URL" in caplog.text
    assert "ALLOWED_HOSTS" not in caplog.text


@pytest.mark.parametrize(("named", "port"), [("", 8000), ("10000", 10000), (" 80 ", 80)])
def test_the_environment_may_name_the_port(monkeypatch, named, port):
    monkeypatch.setenv("PORT", named)
    assert default_port() == port


@pytest.mark.parametrize("named", ["0", "65536", "tcp://db:5432", "-1"])
def test_a_port_that_is_none_is_refused(monkeypatch, named):
    monkeypatch.setenv("PORT", named)
    with pytest.raises(InputError, match=f"PORT is '{named}'"):
        default_port()


def test_a_site_without_an_account_says_how_to_make_one(db, django_user_model, capsys):
    note_missing_account()
    assert "run: createsuperuser" in capsys.readouterr().err
    django_user_model.objects.create_superuser("ada")
    note_missing_account()
    assert capsys.readouterr().err == ""
