#!/usr/bin/env bash
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../jobs/setup.sh"

every=("$root"/bench/*.py)
every=("${every[@]##*/}")
every=("${every[@]%.py}")

usage() {
    cat <<END
Usage: bench/run.sh [NAME]...

Install what is missing, build, and run these benchmarks, or all of them: ${every[*]}.
Run them on an idle machine. The exit status is 1 if an answer is wrong or a target is missed.

HEATSWEEP_BENCH_ROUNDS sets how many times each case is timed.
END
}

install_peers() {
    local venv=$root/build/bench-venv wanted=$root/bench/requirements.txt
    install_packages peers
    cmp -s "$wanted" "$venv/requirements.txt" && return
    say "installing the Python peers in $venv"
    "$python" -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement "$wanted" >&2
    cp "$wanted" "$venv"
}

for name; do
    if [[ $name == -h || $name == --help ]]; then
        usage
        exit
    elif [[ ! -f $root/bench/$name.py ]]; then
        say "there is no benchmark '$name'; choose from: ${every[*]}"
        exit 2
    fi
done
(($#)) || set -- "${every[@]}"

install_packages build bench
python=$(find_python h5py)
[[ " $* " != *peer* && " $* " != *" precision "* ]] || install_peers
build -DCMAKE_BUILD_TYPE=Release -DHEATSWEEP_SANITIZE=OFF
cmake --build "$root/build" --target bench_programs >&2

export HEATSWEEP=$root/build/heatsweep
# Open MPI refuses root, and more ranks than cores. On one node it need not search for a network.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo

failed=()
for name; do
    "$python" "$root/bench/$name.py" || failed+=("$name")
done
((${#failed[@]} == 0)) || die "fell short: ${failed[*]}"
