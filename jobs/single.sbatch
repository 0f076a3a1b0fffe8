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
launcher=(srun --mpi=pmix) # or (mpirun); for MPICH and its kin, (srun --mpi=pmi2)
config=${1:?usage: sbatch single.sbatch CONFIG FILE [RUN_OPTION]...}
output=${2:?usage: sbatch single.sbatch CONFIG FILE [RUN_OPTION]...}
options=("${@:3}") # given to every run, so never --force

# In a job array, each index is a seed with a file of its own. See array.sh.
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    output=${output%.h5}.seed$SLURM_ARRAY_TASK_ID.h5
    options+=(--set "sweep.seed=$SLURM_ARRAY_TASK_ID")
fi

# ---- Run, stop when asked, and requeue. Nothing below needs editing. ----

stop_asked= # when, in this script's seconds
trap 'stop_asked=${stop_asked:-$SECONDS}' USR1 TERM

launch_limit=3      # launches that fail in the first run, before the job does
restart_seconds=180 # for a later run to get going
idle_limit=3        # runs in a row that finish no path, before the job gives up
stop_seconds=45     # for a run to stop when asked, before it is killed

job=$SLURM_JOB_ID
# One member of an array has the number of the whole array, and must not requeue all of it.
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
restarts=${SLURM_RESTART_COUNT:-0}
idle_runs=$output.$job.idle # a line for each run in a row that finished no path

# The user's filters would hide this job from its own questions.
unset "${!SQUEUE_@}" "${!SCONTROL_@}"
# A batch script is no step: these came from one that submitted it, and would bind our ranks.
[[ -z ${SLURM_STEP_ID:-} ]] || unset "${!SLURM_STEP@}" "${!SLURM_CPU_BIND@}"
# Whatever --export let into the job, the ranks need what the modules set.
export SLURM_EXPORT_ENV=ALL
unset SRUN_EXPORT_ENV
# Without this, srun leaves the other ranks waiting for one that has died.
export SLURM_KILL_BAD_EXIT=1
# Slurm's other barrier, the tree, lets ranks out of MPI_Init early. Their messages crash a late one.
export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}

say() {
    printf 'heatsweep job %s: %s\n' "$job" "$*" >&2
}

finish() {
    rm -f "$idle_runs"
    say "${@:2}"
    exit "$1"
}

# A sleep that a signal cuts short.
pause() {
    sleep "$1" &
    wait $!
}

# file_status FIELD [OPTION]: one field of the file's status; nothing if there is no file yet.
file_status() {
    "$heatsweep" status "$output" --format json "${@:2}" 2>/dev/null |
        sed -nE "s/.*\"$1\": *\"?([a-z0-9]+).*/\\1/p"
}

# Fields of the job, in squeue's format; nothing if Slurm does not answer.
job_status() {
    local try
    for try in 1 2 3; do
        SLURM_TIME_FORMAT=%s squeue --noheader --all --states=all --jobs="$job" --format="$1" |
            grep . && return
        pause "$try"
    done
}

launch() {
    # A run that knows its time keeps its blocks of work short, and stops even with no warning.
    local end deadline='' limit=()
    end=$(job_status %e)
    if [[ $end =~ ^[0-9]+$ ]] && (((end -= $(date +%s)) > 10)); then
        limit=(--time-limit "$((end - 10))s")
        deadline=$((SECONDS + end - 3))
    fi

    "${launcher[@]}" "$heatsweep" run "$config" -o "$output" "${limit[@]}" "${options[@]}" &
    local pid=$!
    while kill -0 "$pid" 2>/dev/null; do
        if [[ $stop_asked ]] && ((SECONDS >= stop_asked + stop_seconds)) ||
            { [[ $deadline ]] && ((SECONDS >= deadline)); }; then
            say "the run does not stop; killing it"
            stop_asked=${stop_asked:-$SECONDS}
            # The first lets the launcher kill its ranks. Slurm kills what is left with the job.
            kill -TERM "$pid"
            pause 1
            kill -KILL "$pid" 2>/dev/null
            return 75
        fi
        # Ask again and again: a launcher drops a signal that comes before its ranks exist.
        [[ -z $stop_asked ]] || kill -USR1 "$pid" 2>/dev/null
        pause 1
    done
    wait "$pid"
}

# Status 2 is a refusal: paths that appeared meanwhile are those of another job.
has_progressed() {
    ((status != 2 && ${after:-0} > ${before:-0}))
}

is_complete() {
    if ((status == 0)); then
        # The run has just read the file back, on all its ranks.
        [[ $(file_status state --quick) == complete ]]
    else
        # A run that leaves a stalled rank behind ends by aborting, though its work is done.
        has_progressed && [[ $(file_status state --quick) == complete ]] &&
            [[ $(file_status state) == complete ]]
    fi
}

# A signal that beats the ranks' handlers kills them, so a stop need not end with status 75.
was_stopped() {
    ((status == 75)) || [[ $stop_asked ]]
}

# A node that crashed in an earlier run leaves Slurm's PMIx socket behind, which fails one launch,
# and perhaps the file's lock, which the file server takes a while to drop.
deserves_another_launch() {
    if ((restarts == 0)); then
        ((status != 2 && launches < launch_limit))
    else
        ((SECONDS < restart_seconds)) && [[ $status != 2 || -e $(realpath -m -- "$output").lock ]]
    fi
}

if ((${#modules[@]})); then
    # shellcheck source=/dev/null
    type module &>/dev/null || source /etc/profile
    module load "${modules[@]}" || finish 1 "cannot load the modules ${modules[*]}"
fi

before=$(file_status 'done' --quick)
say "starting run $((restarts + 1)) at $(date "+%F %T") with ${before:-0} paths done"
for ((launches = 1; ; launches++)); do
    launch
    status=$?
    after=$(file_status 'done' --quick)
    ! is_complete || finish 0 "$output is complete"
    if has_progressed || was_stopped || ! deserves_another_launch; then
        break
    fi
    say "the run failed with status $status; launching it again"
    pause $((launches < 5 ? 2 * launches : 10))
    [[ -z $stop_asked ]] || break
done

# A run that died after doing some work, with a node perhaps, deserves another. So does one that
# could not start where an earlier one did: the next may have other nodes.
if has_progressed; then
    rm -f "$idle_runs"
elif ! was_stopped && ((restarts == 0 || status == 2)); then
    finish $((status ? status : 1)) "the run failed with status $status; its message is above"
fi

# Requeueing a job that was cancelled would bring it back. Slurm requeues a pre-empted one itself.
case $(job_status '%T %r') in
RUNNING* | *TimeLimit) ;;
'') finish 75 "Slurm does not say whether this job was cancelled; submit it again to go on" ;;
*)
    say "stopped by Slurm with ${after:-0} paths done; the same job, run again, goes on from there"
    exit 75
    ;;
esac

if ! has_progressed; then
    echo >>"$idle_runs" || finish 1 "cannot write beside $output"
    if (($(wc -l <"$idle_runs") >= idle_limit)); then
        was_stopped || finish 1 "giving up: the run failed with status $status; its message is above"
        finish 1 "giving up: $idle_limit runs in a row finished no path. Ask for more time;" \
            "'heatsweep plan' with --time-limit says if it is enough."
    fi
fi
say "requeueing with ${after:-0} paths done"
scontrol requeue "$job" || finish 75 "Slurm will not requeue this job; submit it again to go on"
