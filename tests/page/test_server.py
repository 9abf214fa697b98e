import json
import os
import re
import signal
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from latepower._web.worker import Worker
from support import refused
from support.page import Calculator, serving

QUERY = "effect=0.5&compliance=0.5"


def request(port, method="POST", path="/answer", body=QUERY, **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    names = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(method, path, body if method == "POST" else None, names)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


@pytest.fixture
def port(server):
    return server.server_address[1]


def test_it_listens_on_the_loopback_address_only(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"


def test_it_answers_under_both_of_its_names(port):
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        status, text = request(port, Host=host, Origin=f"http://{host}")
        assert (status, json.loads(text)["headline"]) == (200, "744 subjects")


@pytest.mark.parametrize(
    "host", ["other.example:{}", "127.0.0.1.other.example:{}", "127.0.0.1", ""]
)
def test_another_host_is_refused(port, host):
    assert request(port, Host=host.format(port))[0] == 403
    assert request(port, "GET", "/", Host=host.format(port))[0] == 403


def test_another_sites_page_is_refused(port):
    assert request(port, Origin="https://other.example")[0] == 403


@pytest.mark.parametrize("path", ["/main.js", "/../pyproject.toml", "/page/", "/answer"])
def test_it_serves_no_file(port, path):
    assert request(port, "GET", path)[0] == 404


@pytest.mark.parametrize(("length", "status"), [("4097", 413), ("9" * 5000, 413), ("-1", 411)])
def test_a_request_is_refused_by_its_length_before_it_is_read(port, length, status):
    assert request(port, body="", Content_Length=length)[0] == status


def test_bytes_that_are_not_text_are_refused(port):
    assert json.loads(request(port, body=b"effect=\xff\x00")[1])["field"] == "effect"


def test_work_that_never_ends_or_that_fails_is_stopped_and_the_next_query_is_answered():
    worker = Worker(eval, seconds=2)
    assert "took more than 2 seconds" in worker.ask("any(iter(int, 1))")
    assert "failed" in worker.ask("1 / 0")
    assert worker.ask("1 + 1") == "2"
    worker.stop()


def test_a_port_that_is_in_use_is_named(port):
    assert f"cannot listen on port {port}" in refused(f"serve --no-browser --port {port}")


def test_the_command_opens_a_browser_and_ends_quietly_on_ctrl_c():
    command = [sys.executable, "-m", "latepower", "serve", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # The stand-in for a browser prints the address that it is given.
    environment = os.environ | {"BROWSER": "echo %s"}
    # A job in the background inherits an ignored Ctrl+C, which a terminal would not give it.
    as_on_a_terminal = {
        "start_new_session": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(command, env=environment, **as_on_a_terminal, **pipes) as process:
        try:
            url, port = re.search(r"(http://\S+:(\d+)/)", process.stdout.readline()).groups()
            assert process.stdout.readline() == f"{url}\n"
            assert request(int(port), "GET", "/")[0] == 200
            os.killpg(process.pid, signal.SIGINT)
            assert (process.wait(60), process.stderr.read()) == (0, "")
        finally:
            process.kill()


def test_the_page_says_so_when_its_server_has_stopped(browser):
    with serving() as server:
        calculator = Calculator(browser, server.url)
    calculator.type("Compliance", "0.5")
    assert calculator.text("#headline") == "No answer"
    assert "server has stopped" in calculator.text("#sentence")
    calculator.close()
