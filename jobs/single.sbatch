#!/bin/bash
# One campaign as one Slurm job, which requeues itself until the campaign is complete.
# Copy this file, edit it, and submit it:
#
#   sbatch single.sbatch CONFIG FILE [RUN_OPTION]...
#
#SBATCH --job-name=heatsweep
#SBATCH --ntasks=2
#SBATCH --time=1:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME
#
# Keep these three. They warn this script a minute before the time is up, let it requeue the job,
# and keep the log of the runs before.
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

heatsweep=${HEATSWEEP:-heatsweep}
modules=()                 # such as (gcc openmpi hdf5)
launcher=(srun --mpi=pmix) # or (mpirun)
config=${1:?usage: sbatch single.sbatch CONFIG FILE [RUN_OPTION]...}
output=${2:?usage: sbatch single.sbatch CONFIG FILE [RUN_OPTION]...}
options=("${@:3}") # given to every run, so never --force

# In a job array, each index is a seed with a file of its own. See array.sh.
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    output=${output%.h5}.seed$SLURM_ARRAY_TASK_ID.h5
    options+=(--set "sweep.seed=$SLURM_ARRAY_TASK_ID")
fi

# ---- Run, stop when asked, and requeue. Nothing below needs editing. ----

stop_asked=
trap 'stop_asked=yes' USR1 TERM

job=$SLURM_JOB_ID
# One member of an array has the number of the whole array, and must not requeue all of it.
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
idle_runs=$output.$job.idle # a line for each run in a row that finished no path
idle_limit=3

say() {
    printf 'heatsweep job %s: %s\n' "$job" "$*" >&2
}

finish() {
    rm -f "$idle_runs"
    say "${@:2}"
    exit "$1"
}

# One field of the file's status; nothing if there is no file yet.
file_status() {
    "$heatsweep" status "$output" --format json 2>/dev/null |
        sed -nE "s/.*\"$1\": *\"?([a-z0-9]+).*/\\1/p"
}

job_status() {
    SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$job" --format="$1"
}

run() {
    # A run that knows its time keeps its blocks of work short, and stops even with no warning.
    local end seconds=0 limit=()
    end=$(job_status %e)
    [[ ! $end =~ ^[0-9]+$ ]] || seconds=$((end - $(date +%s) - 10))
    ((seconds <= 0)) || limit=(--time-limit "${seconds}s")

    # Without this, srun leaves the other ranks waiting for one that has died.
    SLURM_KILL_BAD_EXIT=1 "${launcher[@]}" "$heatsweep" run "$config" -o "$output" \
        "${limit[@]}" "${options[@]}" &
    local pid=$!
    # Ask again and again: a launcher drops a signal that comes before its ranks exist.
    while kill -0 "$pid" 2>/dev/null; do
        [[ -z $stop_asked ]] || kill -USR1 "$pid" 2>/dev/null
        sleep 1 &
        wait $! # which a signal cuts short
    done
    wait "$pid"
}

if ((${#modules[@]})); then
    # shellcheck source=/dev/null
    type module &>/dev/null || source /etc/profile
    module load "${modules[@]}" || finish 1 "cannot load the modules ${modules[*]}"
fi

before=$(file_status 'done')
say "starting run $((${SLURM_RESTART_COUNT:-0} + 1)) at $(date "+%F %T") with ${before:-0} paths done"
run
status=$?
after=$(file_status 'done')
((status != 0)) || [[ $(file_status state) != complete ]] || finish 0 "$output is complete"

# A signal that beats the ranks' handlers kills them, so a stop need not end with status 75. And a
# run that died after doing some work, with a node perhaps, deserves another try.
if ((${after:-0} > ${before:-0})) && [[ $(file_status state) != running ]]; then
    rm -f "$idle_runs"
elif ((status == 75)) || [[ -n $stop_asked ]]; then
    idle=yes
else
    finish $((status ? status : 1)) "the run failed with status $status; its message is above"
fi

# Requeueing a job that was cancelled would bring it back. Slurm requeues a pre-empted one itself.
state=$(job_status %T)
if [[ -n $state && $state != RUNNING ]]; then
    say "stopped by Slurm with ${after:-0} paths done; the same job, run again, goes on from there"
    exit 75
fi

if [[ -n ${idle:-} ]]; then
    echo >>"$idle_runs" || finish 1 "cannot write beside $output"
    (($(wc -l <"$idle_runs") < idle_limit)) ||
        finish 1 "giving up: $idle_limit runs in a row finished no path. Ask for more time;" \
            "'heatsweep plan' with --time-limit says if it is enough."
fi
say "requeueing with ${after:-0} paths done"
scontrol requeue "$job" || finish 75 "Slurm will not requeue this job; submit it again to go on"
