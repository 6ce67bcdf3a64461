def test_an_exported_code_can_be_named_again(cli, tmp_path):
    status, out, _ = cli("export", "--code", "xcube", "--size", 3, "--format", "alist", "--out", tmp_path / "new")
    hx, hz, _, _ = out.splitlines()
    assert status == 0 and "[[81,15,3]]" in cli("info", "--code", f"css:{hx},{hz}")[1]


def test_no_file_is_replaced_unasked(cli, tmp_path):
    (mine := tmp_path / "hz.mtx").write_text("mine")
    command = ["export", "--code", "toric2d", "--size", 3, "--out", tmp_path]
    status, _, err = cli(*command)
    assert status == 2 and "--overwrite" in err
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "mine"
    assert cli(*command, "--overwrite")[0] == 0 and mine.read_text().startswith("%%MatrixMarket")
