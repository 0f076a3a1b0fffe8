"""What submit writes and what it refuses. None of this needs Slurm."""

import resource
import shutil

import pytest

from harness import config, heatsweep, run

GROUP = """slurm = { partition = "long"; account = "lab"; nodes = 2; ranks = 8; time = "1-12";
                     launcher = "mpirun"; modules = ["gcc/12", "openmpi"]; };"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "plain.cfg").write_text(config())
    (tmp_path / "group.cfg").write_text(config(extra=GROUP))
    return tmp_path


def script(folder, *words):
    return heatsweep("submit", "--dry-run", *words, cwd=folder).stdout.splitlines()


def refusal(folder, *words):
    done = heatsweep("submit", "plain.cfg", "--dry-run", *words, cwd=folder, status=2)
    assert done.stdout == ""
    return done.stderr


def test_the_slurm_group_reaches_the_script(folder):
    assert set(script(folder, "group.cfg")) >= {
        "#SBATCH --partition=long",
        "#SBATCH --account=lab",
        "#SBATCH --nodes=2",
        "#SBATCH --ntasks=8",
        "#SBATCH --time=36:00:00",
        "modules=(gcc/12 openmpi)",
        "launcher=(mpirun)",
    }
    assert sorted(path.name for path in folder.iterdir()) == ["group.cfg", "plain.cfg"]


def test_the_command_line_wins(folder):
    words = ["--ranks", 4, "--partition", "short", "--module", "x", "--launcher", "srun"]
    assert set(script(folder, "group.cfg", *words)) >= {
        "#SBATCH --partition=short",
        "#SBATCH --account=lab",
        "#SBATCH --ntasks=4",
        "modules=(x)",
        "launcher=(srun --mpi=pmix)",
    }


@pytest.mark.parametrize(
    ("given", "time", "warning"),
    [("90", "1:30:00", 60), ("2h", "2:00:00", 60), ("61s", "0:02:00", 20), ("1:00", "0:01:00", 10)],
)
def test_times_are_read_as_sbatch_reads_them(folder, given, time, warning):
    assert set(script(folder, "plain.cfg", "--time", given)) >= {
        f"#SBATCH --time={time}",
        f"#SBATCH --signal=B:USR1@{warning}",
    }


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "sweep.dt=-1"], "dt"),
        (["--time", "soon"], "duration"),
        (["--ranks", "0"], "1 or more"),
        (["--ranks", "2", "--nodes", "4"], "cannot fill"),
        (["--partition", "a\n#SBATCH --hold"], "partition"),
        (["--account", "a --hold"], "account"),
        (["--launcher", " "], "launcher"),
        (["-o", "two\nlines.h5"], "line break"),
        (["-o", "absent/out.h5"], "cannot write in"),
        (["-o", "group.cfg"], "group.cfg"),
        (["--reuse", "absent.h5"], "absent.h5"),
    ],
)
def test_mistakes_are_found_before_the_queue(folder, words, cause):
    assert cause in refusal(folder, *words)


def test_only_a_file_of_the_same_campaign_is_resumed(folder):
    run(folder, config(), name="plain")
    assert script(folder, "group.cfg", "-o", "plain.h5")
    assert "paths is 64 in the file and 65 now" in refusal(folder, "--set", "paths=65")


def test_a_job_that_would_waste_its_time_is_warned_of(folder):
    def warnings(*words):
        words = ("plain.cfg", "--dry-run", "--time", "1", *words)
        return heatsweep("submit", *words, cwd=folder).stderr

    assert "warning" not in warnings("--ranks", 2)
    assert "work for at most 2 of the 3 ranks" in warnings("--ranks", 3)
    assert "too long for the time limit" in warnings("--ranks", 2, "--set", "model.t_end=1e8")


def test_without_sbatch(folder):
    done = heatsweep("submit", "group.cfg", cwd=folder, env={"PATH": str(folder)}, status=1)
    assert "cannot run sbatch" in done.stderr


def test_a_reused_file_of_another_model_is_refused_before_the_queue(folder):
    other = run(folder, config("x^2 + x^6"), name="other")
    assert "holds another model" in refusal(folder, "--reuse", other)


def test_a_file_that_the_disk_cannot_hold_is_refused_before_the_queue(folder):
    # A path takes over 100 bytes.
    seeds = 1 + shutil.disk_usage(folder).free // (100 * 2**28)
    words = ["--set", f"paths={2**28}", "--set", f"sweep.seed={{ from = 1; count = {seeds}; }}"]
    done = heatsweep("submit", "plain.cfg", "--dry-run", *words, cwd=folder, status=1)
    assert "no space for" in done.stderr
    assert done.stdout == ""


def test_a_limit_on_the_size_of_files_is_met_before_the_queue(folder):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    words = ("submit", "plain.cfg", "--dry-run")
    assert "ulimit -f" in heatsweep(*words, cwd=folder, preexec_fn=limit, status=1).stderr
