"""Downloads, against a loopback server and a manifest of two small files."""

import hashlib
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from click.testing import CliRunner

import panelroots as pr
from panelroots._cli.main import main
from panelroots._datasets import archive, download
from panelroots._datasets.archive import manifest as real_manifest

FILES = {"first.csv": b"a,b\n1,2\n", "second.xls": bytes(range(256))}
FALL_BACK = "bundled Parity panel"
either_way = pytest.mark.parametrize("flags", [(), ("--optional",)])


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.requested.append(name)
        if self.server.faults:
            self.server.faults.pop(0)(self)
        elif name in self.server.files:
            self.reply(200, self.server.files[name], Content_Length=len(self.server.files[name]))
        else:
            self.send_error(404)

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for header, value in headers.items():
            self.send_header(header.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def replying(status, body=b"", **headers):
    return lambda handler: handler.reply(status, body, **headers)


PASSING_FAULTS = {
    **{f"HTTP {status}": replying(status) for status in (408, 429, 500, 502, 503, 504)},
    "ProtocolError": lambda handler: None,  # hangs up without a word
    "ReadTimeoutError": lambda handler: handler.rfile.read(),  # is silent until the client leaves
    "ChunkedEncodingError": replying(200, b"a,b", Content_Length=8),
    "wrong checksum": replying(200, b"a,b"),
}


def point_manifest_at(monkeypatch, port):
    rows = {
        name: {"sha256": hashlib.sha256(data).hexdigest(), "url": f"http://127.0.0.1:{port}/{name}"}
        for name, data in FILES.items()
    }
    monkeypatch.setattr(archive, "manifest", lambda: pd.DataFrame(rows).T)
    monkeypatch.setattr(archive, "BOOK_FILES", tuple(FILES))
    for panel in ("fisher_oecd", "ppp_monthly"):
        monkeypatch.setitem(archive.PANEL_FILES, panel, tuple(FILES))


@pytest.fixture(autouse=True)
def server(monkeypatch, folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.files, http.requested, http.faults = dict(FILES), [], []
        point_manifest_at(monkeypatch, http.server_port)
        monkeypatch.delenv("PANELROOTS_OFFLINE", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=http.serve_forever, args=(0.01,))
        thread.start()
        yield http
        http.shutdown()
        thread.join()


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr(download, "sleep", seconds.append)
    return seconds


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path / "my data"))
    return tmp_path / "my data"


def fill(folder, files=FILES):
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*")}


def fetch(*flags):
    return CliRunner().invoke(main, ["data", "fetch", *flags], catch_exceptions=False)


def assert_unavailable(flags, message):
    result = fetch(*flags)
    assert message in result.stderr
    assert (result.exit_code, FALL_BACK in result.stderr) == ((0, True) if flags else (1, False))


def assert_corrupt(flags, name):
    result = fetch(*flags)
    assert result.exit_code == 1
    assert f"{name} is corrupt" in result.stderr
    assert FALL_BACK not in result.output


def test_fetch_downloads_each_file_once(server, folder):
    assert [fetch().exit_code, fetch().exit_code] == [0, 0]
    assert contents(folder) == FILES
    assert server.requested == list(FILES)
    assert archive.require_archive() == folder


def test_fetch_downloads_only_what_is_missing(server, folder):
    fill(folder, {"first.csv": FILES["first.csv"]})
    assert str(folder) in fetch().stdout
    assert server.requested == ["second.xls"]


@either_way
def test_a_wrong_download_is_an_error_and_is_not_kept(server, folder, flags):
    server.files["second.xls"] = b"something else"
    assert_corrupt(flags, "second.xls")
    assert list(contents(folder)) == ["first.csv"]


@either_way
@pytest.mark.parametrize("offline", ["0", "1"])
def test_a_corrupt_file_is_an_error_beside_a_missing_one(
    server, folder, monkeypatch, flags, offline
):
    monkeypatch.setenv("PANELROOTS_OFFLINE", offline)
    fill(folder, {"second.xls": b"damaged"})
    assert_corrupt(flags, "second.xls")
    assert (server.requested, contents(folder)) == ([], {"second.xls": b"damaged"})


@either_way
def test_offline_makes_no_request(server, folder, monkeypatch, flags):
    monkeypatch.setenv("PANELROOTS_OFFLINE", "1")
    assert_unavailable(flags, "PANELROOTS_OFFLINE forbids")
    assert not server.requested
    assert not folder.exists()


@pytest.mark.parametrize("value", ["", "0"])
def test_offline_can_be_switched_off(folder, monkeypatch, value):
    monkeypatch.setenv("PANELROOTS_OFFLINE", value)
    fetch()
    assert contents(folder) == FILES


@pytest.mark.parametrize("offline", ["0", "1"])
def test_a_complete_read_only_folder_is_never_written(server, folder, monkeypatch, offline):
    monkeypatch.setenv("PANELROOTS_OFFLINE", offline)
    fill(folder)
    os.utime(folder, (0, 0))  # root ignores permissions, but any new file would move this time
    folder.chmod(0o555)
    assert fetch().exit_code == 0
    assert (server.requested, folder.stat().st_mtime) == ([], 0)


@either_way
def test_an_incomplete_read_only_folder(server, folder, waits, monkeypatch, flags):
    fill(folder, {})
    folder.chmod(0o555)
    if os.access(folder, os.W_OK):  # root, for whom the refusal has to be staged

        def refuse(*_, **__):
            raise PermissionError(13, "Permission denied")

        monkeypatch.setattr("tempfile.NamedTemporaryFile", refuse)
    assert_unavailable(flags, f"cannot be saved in {folder} (Permission denied)")
    assert (server.requested, waits) == ([], [])


@either_way
def test_the_folder_is_a_file(folder, flags):
    folder.write_text("", encoding="utf-8")
    assert_unavailable(flags, "cannot be saved")


@either_way
def test_an_unreachable_server(monkeypatch, folder, flags):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_manifest_at(monkeypatch, closed.getsockname()[1])
        assert_unavailable(flags, "first.csv could not be downloaded")
    assert not contents(folder)


@either_way
def test_a_file_gone_from_the_server_is_asked_for_once(server, waits, flags):
    del server.files["second.xls"]
    assert_unavailable(flags, "HTTP 404")
    assert (server.requested, waits) == (list(FILES), [])


@pytest.mark.parametrize("cause", PASSING_FAULTS)
def test_a_server_that_fails_at_first(server, folder, waits, monkeypatch, cause):
    if cause == "ReadTimeoutError":
        monkeypatch.setattr(download, "_TIMEOUT", (10, 0.5))
    server.faults = [PASSING_FAULTS[cause]] * 4
    result = fetch("--optional")
    assert contents(folder) == FILES
    assert waits == [1, 2, 4, 8]
    assert f"first.csv: {cause}. Trying again in 2 s." in result.stderr
    assert FALL_BACK not in result.stderr


@either_way
def test_a_server_that_goes_on_failing(server, flags):
    server.faults = [replying(503)] * 9
    assert_unavailable(flags, "(HTTP 503). Check the connection")
    assert server.requested == ["first.csv"] * 5


def test_the_servers_wish_to_wait_is_met_within_reason(server, folder, waits):
    wishes = [7, 0, 86400, "Wed, 21 Oct 2015 07:28:00 GMT"]
    server.faults = [replying(429, Retry_After=wish) for wish in wishes]
    fetch()
    assert (contents(folder), waits) == (FILES, [7, 2, 60, 8])


@pytest.mark.parametrize(("answered", "expected"), [(0, [1, 2]), (1, [1, 2, 4, 8])])
def test_a_missing_network_is_awaited_only_if_it_has_worked(
    server, waits, monkeypatch, answered, expected
):
    def look_up(*arguments, real=socket.getaddrinfo):
        if len(server.requested) < answered:
            return real(*arguments)
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    assert_unavailable((), f"{list(FILES)[answered]} could not be downloaded")
    assert waits == expected


def test_a_body_that_stalls_is_asked_for_again(server, folder, waits, monkeypatch):
    monkeypatch.setattr(download, "_TIMEOUT", (10, 0.5))

    def stall(handler):
        handler.reply(200, b"a,b", Content_Length=8)
        handler.rfile.read()

    server.faults = [stall, replying(503)]
    fetch()
    assert (contents(folder), waits) == (FILES, [1, 2])


def test_a_dropped_connection_leaves_nothing(server, folder):
    server.faults = [PASSING_FAULTS["ChunkedEncodingError"]] * 5
    assert_unavailable((), "could not be downloaded")
    assert not contents(folder)


def test_load_panel_never_downloads(server):
    with pytest.raises(archive.ArchiveMissing, match="panelroots data fetch"):
        pr.load_panel("fisher_oecd")
    assert not server.requested


def test_load_panel_does_not_call_a_corrupt_file_missing(folder):
    fill(folder, {"second.xls": b"damaged"})
    with pytest.raises(pr.PanelError, match="corrupt") as caught:
        pr.load_panel("ppp_monthly")
    assert not isinstance(caught.value, archive.ArchiveMissing)


def test_the_manifest_pins_every_file_to_a_commit_and_a_checksum():
    files = real_manifest()
    assert len(files) and files.index.is_unique
    assert files["sha256"].str.fullmatch("[0-9a-f]{64}").all()
    assert files["url"].str.fullmatch(r"https://\S+/[0-9a-f]{40}/\S+").all()
