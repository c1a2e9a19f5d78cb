"""However a file was saved, it means the same, or a message names the cause."""

import pytest

from ledchain.config.loader import load_config
from ledchain.errors import ConfigError

CHAINS = "chains:\n  - chip: STP16DPS05\n    chips: 1\n"


@pytest.fixture(params=["config.yaml", "secrets.yaml"])
def read_name(request, tmp_path):
    """Reads `name` from the start of the configuration, or from the secrets."""

    def read_name(data):
        (tmp_path / "config.yaml").write_text("name: !secret name\n" + CHAINS)
        rest = CHAINS.encode() if request.param == "config.yaml" else b""
        (tmp_path / request.param).write_bytes(data + b"\n" + rest)
        return load_config(tmp_path / "config.yaml").name

    return read_name


@pytest.mark.parametrize("name", ["Größe", "Iluminação", "„Übergröße“ 5 €"])
def test_windows_1252_is_read_with_a_warning(read_name, caplog, name):
    assert read_name(f"name: {name}".encode()) == name
    assert not caplog.text
    assert read_name(f"# Hall\nname: {name}".encode("windows-1252")) == name
    assert ".yaml:2: not UTF-8, so it is read as Windows-1252" in caplog.text
    assert name not in caplog.text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("name: Кухня".encode("cp1251"), "save it as UTF-8"),
        ("name: 厨房".encode("gbk"), "save it as UTF-8"),
        ("name: かいだん".encode("cp932"), "save it as UTF-8"),
        ("name: 계단".encode("cp949"), "save it as UTF-8"),
        ("name: Küche".encode() + " Süd".encode("windows-1252"), "save it as UTF-8"),
        ("name:\xa0Hall".encode(), "a no-break space after the colon"),
        ("name:\u3000Hall".encode(), "ideographic space after the colon"),
        (b"```yaml\nname: Hall\n```", "code fence"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_its_line(read_name, line, cause):
    with pytest.raises(ConfigError, match=rf"\.yaml:2: [^/]*{cause}"):
        read_name(b"# Hall\n" + line)
