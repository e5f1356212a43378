import subprocess


def read_until(process, *wanted):
    output = ""
    for line in process.stdout:
        output += line
        if all(text in output for text in wanted):
            break
    return output


def test_the_simulated_subject_commands_both_sides(spawn):
    demo = spawn("demo", "--duration", 90, stdout=subprocess.PIPE)
    output = read_until(demo, "command left", "command right")
    assert output.startswith("SIMULATED")
    assert "calibrating" in output
    assert "cue left   decoding  command left" in output
    assert "cue right  decoding  command right" in output
    assert "\x1b" not in output


def test_real_eeg_is_decoded_and_the_demo_ends_by_itself(spawn, real_data):
    flags = ["--dataset", "physionet", "--subject", 1, "--data-dir", real_data]
    demo = spawn("demo", "--duration", 18, *flags, stdout=subprocess.PIPE)
    output = demo.communicate(timeout=120)[0]
    assert demo.returncode == 0
    assert output.startswith("Real EEG")
    assert "decoding" in output
