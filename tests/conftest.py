import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_networks():
    """The folder of real data, which the repository may not hold. CI must have it."""
    default = Path(__file__).parents[2] / "shared" / "networks"
    folder = Path(os.environ.get("CONTROLCORE_TEST_NETWORKS", default))
    if not (folder / "expected.csv").exists():
        assert not os.environ.get("CONTROLCORE_REQUIRE_DATA"), f"no real networks in {folder}"
        pytest.skip("needs the real networks; see docs/architecture.md")
    return folder


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Fail a test that looks up any host but this one."""
    look_up = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        if host not in (None, "", "localhost", "127.0.0.1", "::1"):
            pytest.fail(f"a test tried to reach {host}")
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def no_notice_of_compiling(monkeypatch):
    """Which test happens to compile a kernel must not change what it sees printed."""
    monkeypatch.setattr("controlcore.support.compiled._notice.due", False)
