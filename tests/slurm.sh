#!/usr/bin/env bash
# A private one-node Slurm on loopback, for any user. It has its own key, sockets and ports, and
# uses none of the system's daemons.
#   eval "$(tests/slurm.sh start)"    # exports SLURM_CONF
#   tests/slurm.sh stop
# The status is 77 where it cannot run, and the reason is on standard error.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../jobs/setup.sh"
PATH=$PATH:/usr/sbin

skip() {
    say "$@"
    exit 77
}

# Below the range that the kernel gives to clients, so that none takes it meanwhile.
free_port() {
    local port
    while port=$((20000 + RANDOM % 12000)); do
        grep -qsi "$(printf ':%04x ' "$port")" /proc/net/tcp /proc/net/tcp6 || break
    done
    echo "$port"
}

wait_until() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.1
    done
}

node_is_idle() {
    [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]
}

queue_is_empty() {
    [[ -z $(squeue --noheader 2>/dev/null) ]]
}

has_ended() {
    ! grep -qsE '^State:\s+[^Z[:space:]]' "/proc/$1/status"
}

write_config() {
    cat <<END
ClusterName=heatsweep
SlurmctldHost=localhost($address)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$folder/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
TmpFS=$folder
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
ReturnToService=2
MailProg=/bin/true
NodeName=localhost NodeAddr=$address CPUs=32
PartitionName=normal Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2 PreemptMode=OFF
END
}

# Slurm listens either everywhere or at the address of the host's name. Where that is not on
# loopback, the daemons need a name of their own.
choose_address() {
    address=$(getent ahostsv4 "$HOSTNAME" | awk 'NR == 1 { print $1 }') || true
    on_loopback=()
    [[ $address != 127.* ]] || return 0
    address=127.0.0.1
    on_loopback=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
    "${on_loopback[@]}" true 2>/dev/null ||
        skip "Slurm would listen beyond loopback, since $HOSTNAME is not a loopback address"
}

start_daemons() {
    (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key") &&
        munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
            --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" \
            --seed-file="$folder/munged.seed" &&
        "${on_loopback[@]}" slurmctld &&
        "${on_loopback[@]}" slurmd -N localhost &&
        wait_until node_is_idle
}

start() {
    local program
    for program in munged slurmctld slurmd sbatch; do
        command -v "$program" >/dev/null || skip "$program is missing; tests/run.sh installs it"
    done
    choose_address
    # Not under TMPDIR: a socket's path must be short, and slurm.conf cannot quote one.
    folder=$(mktemp -d /tmp/heatsweep-slurm.XXXXXX)
    export SLURM_CONF=$folder/slurm.conf
    mkdir "$folder/state" "$folder/spool"
    write_config >"$SLURM_CONF"
    if ! start_daemons </dev/null >"$folder/start.log" 2>&1; then
        tail "$folder"/*.log >&2
        stop
        die "Slurm did not start"
    fi
    echo "export SLURM_CONF=$SLURM_CONF"
}

stop() {
    [[ ${SLURM_CONF:-} == /tmp/heatsweep-slurm.??????/slurm.conf && -f $SLURM_CONF ]] ||
        die "SLURM_CONF does not name a cluster that this script started"
    folder=${SLURM_CONF%/*}
    scancel --user="$(id -un)" 2>/dev/null || true
    wait_until queue_is_empty || say "some jobs did not end"
    local daemon pid
    for daemon in slurmd slurmctld munged; do
        pid=$(cat "$folder/$daemon.pid" 2>/dev/null) || continue
        # The number may have passed to another process since.
        grep -qsx "$daemon" "/proc/$pid/comm" || continue
        kill "$pid"
        wait_until has_ended "$pid" || kill -KILL "$pid"
    done
    rm -rf "$folder"
}

case ${1:-} in
start | stop) "$1" ;;
*) die "usage: tests/slurm.sh start|stop" ;;
esac
