from lims.runtime.folder import DataFolder


def test_scratch_files_of_a_crashed_process_go_and_those_of_a_running_one_stay(tmp_path):
    folder = DataFolder(tmp_path)
    folder.create()
    with folder.own_scratch() as running:
        (crashed := folder.scratch / "process-crashed").mkdir()
        (crashed / "half an upload").touch()
        with folder.own_scratch() as starting:
            assert set(folder.scratch.iterdir()) == {running, starting}
    assert list(folder.scratch.iterdir()) == []
