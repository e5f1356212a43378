import pytest

from tests.datasets.test_competitions import write_bnci


def test_the_papers_own_data_set_is_taken_with_its_three_kinds_of_rest(cli, tmp_path):
    trials = [[1, 2, 1, 2]] * 2
    for subject, n_rest_blocks in (("A01", 3), ("A02", 3), ("A04", 1)):
        write_bnci(tmp_path / f"{subject}T.mat", 25, [[]] * n_rest_blocks + trials)
    output = cli("reproduce", "ghasemi", "--data-dir", tmp_path).stdout
    assert "on bci-iv-2a: the paper's own data set" in output and "on 2 subjects" in output
    assert "| eye-movements |" in output and "| eye-movements | -" not in output


def test_the_nearest_data_set_is_labelled_and_a_second_run_is_the_same(cli, real_data):
    arguments = "reproduce", "ghasemi", "--data-dir", real_data, "--subjects", "7,8"
    first = cli(*arguments)
    assert first.returncode == 0, first.stderr
    assert "on physionet: NOT the paper's data set" in first.stdout and "74.04" in first.stdout
    assert cli(*arguments).stdout == first.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["smith"], "The papers are ghasemi"),
        (["joadder"], "bci-online fetch bci-iii-iva"),
        (["mattei", "--dataset", "bci-iv-2a"], "runs on physionet"),
        (["mattei", "--plot", "a.png"], "Only suemitsu"),
        (["suemitsu", "--plot", "a.txt"], "--plot takes"),
    ],
)
def test_a_mistake_gets_one_message(cli, tmp_path, arguments, message):
    result = cli("reproduce", *arguments, "--data-dir", tmp_path)
    assert (result.returncode, result.stdout) == (2, "") and message in result.stderr
