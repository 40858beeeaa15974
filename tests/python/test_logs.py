import os
import time
from datetime import datetime, timedelta, timezone

import lzindex
import pytest

DAY = 86_400


def held(path):
    with lzindex.Index(path, verify=True) as index:
        return {os.path.basename(name): index.extract(name) for name, _ in index.documents()}


def write(path, text, modified):
    path.write_text(text)
    os.utime(path, (modified, modified))


def test_logs_imply_the_small_profile(tmp_path):
    (tmp_path / "a.log").write_text("one")
    built = {}
    for small in (None, True, False):
        lzindex.build(tmp_path / "a.log", tmp_path / "i.lzi", logs=True, small=small)
        built[small] = (tmp_path / "i.lzi").read_bytes()
    assert built[None] == built[True] != built[False]


@pytest.mark.parametrize("small", [None, False])
def test_a_log_that_is_gone_is_kept(tmp_path, small):
    path = tmp_path / "i.lzi"
    write(tmp_path / "a.log", "one", DAY)
    lzindex.build(tmp_path, path, logs=True, small=small, globs="*.log*")
    (tmp_path / "a.log").write_text("two")
    lzindex.update(path, prune=True)
    assert held(path) == {"a.log": b"two", "a.log@1970-01-02T000000Z": b"one"}


def test_logs_are_removed_by_age(tmp_path):
    path = tmp_path / "i.lzi"
    for days in (1, 3, 5, 7):
        write(tmp_path / f"a.log.{days}", f"{days} days", time.time() - days * DAY)
    lzindex.build(tmp_path, path, logs=True, globs="*.log*")
    two_days_ago = datetime.now(timezone(timedelta(hours=-11))) - timedelta(days=2)
    for left, age in [(3, "6d"), (2, timedelta(days=4)), (1, two_days_ago)]:
        assert lzindex.remove(path, older_than=age).documents == left
        assert lzindex.update(path).documents == left
    for age in ("soon", timedelta(days=-1)):
        with pytest.raises(ValueError, match="older_than"):
            lzindex.remove(path, older_than=age)
