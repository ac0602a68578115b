import pytest

from distributed_solver import InputError, read_instance
from tests.days import SITE


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read that as an instance."""

    def read(content, name="day.csv", site=SITE):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        if site:
            (tmp_path / "site.json").write_bytes(site if isinstance(site, bytes) else site.encode())
        return read_instance(tmp_path / name, site=tmp_path / "site.json" if site else None)

    return read


@pytest.fixture
def noted(read, caplog):
    """The day in a file, and the notes that reading it gave."""

    def noted(*arguments, **options):
        caplog.clear()
        return read(*arguments, **options), caplog.text

    return noted


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return refusal
