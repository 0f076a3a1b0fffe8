#!/usr/bin/env bash
# One campaign as a Slurm job array, one job a seed, and a job that merges their files.
#
#   array.sh CONFIG FILE FIRST_SEED LAST_SEED [SBATCH_OPTION]...
#
# Many small jobs often start sooner than one large one. Each is single.sbatch, from the folder of
# this script: set the partition, the ranks and the time there. The seeds replace the config's.
set -euo pipefail

if (($# < 4)) || [[ ! $3:$4 =~ ^(0|[1-9][0-9]*):(0|[1-9][0-9]*)$ ]] || (($3 > $4)); then
    echo "usage: array.sh CONFIG FILE FIRST_SEED LAST_SEED [SBATCH_OPTION]..." >&2
    exit 2
fi
config=$1 output=$2 first=$3 last=$4
shift 4
script=$(dirname "${BASH_SOURCE[0]}")/single.sbatch
seeds="sweep.seed={ from = $first; count = $((last - first + 1)); }"

# sbatch ranks SBATCH_* variables above a script's #SBATCH lines, but below its own arguments.
mapfile -t settings < <(sed -nE 's/[[:space:]]+#.*//; s/^#SBATCH[[:space:]]//p' "$script" |
    xargs -r printf '%s\n')
set -- "${settings[@]}" "$@"
unset SBATCH_ARRAY_INX
# What describes a job that runs this script would pass for a description of the new ones.
if [[ -n ${SLURM_JOB_ID:-} ]]; then
    for name in "${!SLURM_@}" "${!SRUN_@}" "${!PMI_@}" "${!PMIX_@}"; do
        [[ $name =~ ^(SLURM_(CONF|CLUSTERS|JWT|UMASK)|PMIX_MCA_) ]] || unset "$name"
    done
fi

# All jobs read one copy of the campaign, in which any pilot has chosen for the seeds together.
# Making it also finds a mistake now, and not after a day in the queue.
campaign=$("${HEATSWEEP:-heatsweep}" plan "$config" --set "$seeds" --format config)
config=$(mktemp --suffix=.cfg -- "$output.XXXXXX")
printf '%s\n' "$campaign" >"$config"
"${HEATSWEEP:-heatsweep}" plan "$config" >&2

# Seed N goes to FILE.seedN.h5. On a federation, sbatch adds ";CLUSTER" to the job's number.
array=$(sbatch --parsable "$@" --array="$first-$last" "$script" "$config" "$output")
array=${array%%;*}

# The merge is an ordinary run of the whole campaign, which finds every path in the seeds' files.
parts=()
for ((seed = first; seed <= last; seed++)); do
    parts+=(--reuse "${output%.h5}.seed$seed.h5")
done
merge=$(sbatch --parsable "$@" --dependency="afterok:$array" --kill-on-invalid-dep=yes \
    "$script" "$config" "$output" "${parts[@]}")

echo "Submitted array $array and merge ${merge%%;*}"
