"""``tempclust app``: serve the app."""

import argparse
import socket

from streamlit.web.cli import main as streamlit

from tempclust_app.cli.arguments import LOOPBACK
from tempclust_app.paths import ENTRY_FILE
from tempclust_app.state.disk import work_folder
from tempclust_app.state.jobs import compile_in_background
from tempclust_app.state.store import STORE


def streamlit_arguments(options: argparse.Namespace) -> list[str]:
    """The theme and other settings are in .streamlit/config.toml, beside the entry file."""
    hosts = [*LOOPBACK, *options.allow_host]
    if options.host not in LOOPBACK and not options.allow_host:
        hosts = ["*"]
    arguments = ["run", str(ENTRY_FILE), f"--server.address={options.host}"]
    arguments += [f"--server.allowedHosts={host}" for host in hosts]
    arguments += [f"--server.headless={str(options.no_browser).lower()}"]
    if options.host in ("0.0.0.0", "::"):
        # Without a name to print, Streamlit asks an outside service for this machine's address.
        arguments += [f"--browser.serverAddress={(options.allow_host or ['localhost'])[0]}"]
    if options.port is not None:
        arguments += [f"--server.port={options.port}"]
    return arguments


def is_own_computer(options: argparse.Namespace) -> bool:
    """Behind a reverse proxy the server is on loopback too, but has another name."""
    return options.host in LOOPBACK and not options.allow_host


def _check_address(host: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        raise OSError(
            f"Cannot listen on {host}, port {port or 8501}: {error}. "
            "Choose another --port or --host."
        ) from None


def run(options: argparse.Namespace) -> None:
    _check_address(options.host, options.port)
    if is_own_computer(options):
        STORE.is_own_computer, STORE.root = True, work_folder()
    compile_in_background(after=10)  # Sooner, once a first page has been drawn.
    streamlit(streamlit_arguments(options), prog_name="streamlit", standalone_mode=False)
