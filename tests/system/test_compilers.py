"""gcc and clang give the same bits."""

import subprocess

from test_equal_bits import CAMPAIGNS

from harness import ENVIRONMENT, ROOT, assert_same_bits, heatsweep, run


def test_under_the_other_compiler(tmp_path):
    other = "gcc" if "Clang" in heatsweep("--version").stdout else "clang"
    build = tmp_path / "build"
    for words in (
        ["-S", ROOT, "-B", build, "-G", "Ninja", f"-DCMAKE_C_COMPILER={other}"],
        ["--build", build, "--target", "heatsweep"],
    ):
        subprocess.run(["cmake", *words], check=True)
    for name, text in CAMPAIGNS.items():
        ours = run(tmp_path, text, name=name)
        theirs = tmp_path / f"{name}.{other}.h5"
        words = [build / "heatsweep", "run", ours.with_suffix(".cfg"), "-o", theirs, "--quiet"]
        subprocess.run(words, check=True, env=ENVIRONMENT)
        assert_same_bits(ours, theirs)
