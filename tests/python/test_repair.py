import pickle
import random

import lzindex
import pytest

SECTOR = 4096


@pytest.fixture
def path(tmp_path):
    (tmp_path / "noise").write_bytes(random.Random(3).randbytes(100_000))
    lzindex.build(tmp_path / "noise", tmp_path / "i.lzi", raw=True)
    return tmp_path / "i.lzi"


def wipe(path, first, count):
    file = bytearray(path.read_bytes())
    file[first * SECTOR : (first + count) * SECTOR] = bytes(count * SECTOR)
    path.write_bytes(file)


def test_damage_is_refused_when_checked_and_then_repaired(path):
    intact = path.read_bytes()
    assert lzindex.check(path) == [(str(path), True, [], [])]
    wipe(path, 10, 1)
    assert lzindex.Index(path).count(bytes(100)) > 0
    with pytest.raises(lzindex.FormatError, match="repair"):
        pickle.loads(pickle.dumps(lzindex.Index(path, checked=True))).count(bytes(100))

    (checkup,) = lzindex.check(path)
    assert (checkup.damaged, checkup.lost) == ([(10 * SECTOR, 11 * SECTOR)], [])
    assert lzindex.repair(path) == checkup
    assert path.read_bytes() == intact


def test_too_much_damage_is_written_only_by_force(path, tmp_path):
    wipe(path, 10, 8)
    with pytest.raises(lzindex.FormatError, match="cannot be repaired.*salvage"):
        lzindex.repair(path, tmp_path / "out.lzi")
    assert not (tmp_path / "out.lzi").exists()
    assert lzindex.repair(path, tmp_path / "out.lzi", force=True).lost == [(10 * SECTOR, 18 * SECTOR)]
    assert (tmp_path / "out.lzi").exists()


def test_the_parity_can_be_left_out(path, tmp_path):
    lzindex.build(tmp_path / "noise", path, raw=True, parity=0)
    assert not lzindex.check(path)[0].has_parity
    with pytest.raises(ValueError, match="0 to 100"):
        lzindex.build(tmp_path / "noise", path, parity=101)
    with pytest.raises(FileNotFoundError):
        lzindex.repair(tmp_path / "absent.lzi")
