import pytest

from faulttree import files


def test_write_that_fails_halfway_leaves_the_file_whole(save, folder):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        files.write(save("out.txt", "before"), pieces())
    assert [path.read_bytes() for path in folder.iterdir()] == [b"before"]
