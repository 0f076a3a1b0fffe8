#!/usr/bin/env bash
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

usage() {
    cat <<'END'
Usage: jobs/local.sh [CONFIG]

Install missing packages, build, run a campaign (configs/paper.cfg by default) on this machine's
cores, and write its report. All of it goes to results/NAME/, where NAME is that of the config.

Run it again to resume. If the campaign has changed, the earlier results move to results/NAME.1/,
NAME.2/ and so on, and the paths that still apply are copied from them.
END
}

run_on_all_cores() {
    # Open MPI refuses root, and counts cores where nproc counts hardware threads. Versions 4
    # and 5 each ignore the other's way to allow that, and other MPIs would refuse an option.
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_orte_execute_quiet=1 \
        OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
        mpirun -n "$(core_count)" "$HEATSWEEP" run "$config" -o "$result" "$@" </dev/null
}

# Moves the results aside, and prints where to.
keep_earlier_results() {
    local number=1
    while [[ -e $folder.$number ]]; do
        ((number++))
    done
    mv "$folder" "$folder.$number"
    mkdir "$folder"
    echo "$folder.$number"
}

run_campaign() {
    local status=0 earlier
    run_on_all_cores || status=$?
    if ((status != 2)) || ! "$HEATSWEEP" status "$result" --format json 2>/dev/null |
        grep -E '"state": "(complete|stopped|damaged)"' >/dev/null; then
        return "$status"
    fi
    # The config is valid and the file is idle, so it was refused for holding another campaign.
    earlier=$(keep_earlier_results)
    say "the campaign has changed: the earlier results are now in $earlier"
    run_on_all_cores --reuse "$earlier/$name.h5" && return || status=$?
    ((status == 2)) || return "$status"
    say "computing every path afresh"
    run_on_all_cores
}

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
    usage
    exit
elif (($# > 1)) || [[ ${1:-} == -* ]]; then
    usage >&2
    exit 2
fi
config=${1:-$root/configs/paper.cfg}
if [[ ! -f $config ]]; then
    say "there is no file $config; $root/configs holds campaigns that are ready to run"
    exit 2
fi
name=$(basename "$config" .cfg)
folder=$root/results/$name
result=$folder/$name.h5
export HEATSWEEP=$root/build/heatsweep

install_packages build report
python=$(find_python xarray h5netcdf matplotlib)
build -DHEATSWEEP_PYTHON="$python" --no-warn-unused-cli

"$HEATSWEEP" plan "$config" >/dev/null
mkdir -p "$folder"
run_campaign
PYTHONPATH=$root/postprocess "$python" -m heatsweep "$result" -o "$folder/report" >/dev/null
printf '\nResults: %s\nReport:  %s\n' "$result" "$folder/report/index.html"
