"""Which files in a folder the bridge takes for its own, and so hands to the service's user."""

from pathlib import Path

import pytest

from ledchain.util.files import Kept, is_ours, set_aside


@pytest.mark.parametrize("kind", Kept)
def test_a_kept_file_is_ours_and_so_is_all_that_comes_of_it(tmp_path, kind):
    path = kind.path(tmp_path, "hall", "main")
    path.touch()
    others = [path.with_name(f".{path.name}.new"), path.with_name(f"{path.name}-journal")]
    assert all(map(is_ours, [path, *others, set_aside(path, "damaged")]))


@pytest.mark.parametrize(
    "name", ["config.yaml", ".bashrc", "identity", "state.json", "record-ings"]
)
def test_other_files_are_not(name):
    assert not is_ours(Path(name))
