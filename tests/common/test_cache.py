from support import write

from ipmbench.common import cache


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    blocked = write("a-file", "") / "cache"
    monkeypatch.setattr(cache, "_folders", lambda: [blocked, tmp_path / "user"])
    cache.save("entry", b"data")
    assert cache.load("entry") == b"data"
    monkeypatch.setattr(cache, "_folders", lambda: [blocked])
    cache.save("entry", b"data")
    assert cache.load("entry") is None
