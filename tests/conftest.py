import gc
import logging
import os
import signal
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import ihs_cli
import instances

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # at the usual 700, a tenth of the time goes into looking for garbage


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay, so they need not be searched again


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_interrupts():
    """A process that was started in the background would otherwise ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of other people's benchmark files."""
    if not (folder := os.environ.get("IHS_BENCHMARK_DATA")):
        pytest.skip("IHS_BENCHMARK_DATA does not name the folder of benchmark files")
    return Path(folder)


@pytest.fixture(scope="session")
def rg10():
    return instances.load("rg10")


@pytest.fixture
def ihs(capsys, monkeypatch):
    """Run the command in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ihs", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as end:
            ihs_cli.main()
        logging.getLogger("ihs").handlers.clear()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=end.value.code or 0, out=out, err=err)

    return run
