# shellcheck shell=bash
# What jobs/local.sh, tests/run.sh and .ci/ share: the package lists, and getting from a fresh
# clone to a built one. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The Debian packages for each of these purposes.
packages_for() {
    local purpose
    for purpose; do
        case $purpose in
        build) echo gcc libc6-dev make cmake libopenmpi-dev openmpi-bin libhdf5-openmpi-dev \
            libconfig-dev libsprng2-dev libgmp-dev libsleef-dev libcminpack-dev \
            zlib1g-dev libzip-dev libmatio-dev ;;
        report) echo python3 python3-numpy python3-xarray python3-h5netcdf python3-h5py \
            python3-matplotlib ;;
        test) echo libcmocka-dev python3-pytest python3-scipy python3-pandas python3-netcdf4 \
            python3-pymbar python3-pip python3-wheel clang \
            ninja-build pkgconf locales libhdf5-dev dpkg-dev file groff-base \
            git strace munge slurm-client slurmctld slurmd \
            glusterfs-server glusterfs-client libfuse3-dev fuse3 iproute2 ;;
        wheel) echo gcc libc6-dev make cmake python3-venv libhdf5-dev libconfig-dev libsleef-dev \
            libcminpack-dev zlib1g-dev libzip-dev libmatio-dev ;;
        bare) echo debootstrap ;;
        arm) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ;;
        bench) echo time python3-h5py python3-pandas python3-xarray ;;
        peers) echo g++ xmds2 python3-venv ;;
        lint) echo clang-format clang-tidy shellcheck python3-venv ;;
        esac
    done
}

say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
    say "$@"
    exit 1
}

core_count() {
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        command -v sudo >/dev/null && sudo "$@"
    fi
}

# Installs what is missing for these purposes. If nothing is, it needs no privilege and no network.
# Where there is no apt, or HEATSWEEP_NO_INSTALL is set, CMake names what it cannot find.
install_packages() {
    if [[ -n ${HEATSWEEP_NO_INSTALL:-} ]] || ! command -v apt-get >/dev/null; then
        return
    fi
    local package missing=()
    for package in $(packages_for "$@"); do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "installing ${missing[*]}"
    local apt=(as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    # One unreachable source fails the update, yet the others may hold all that we need.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null ||
        die "cannot install the missing packages. Ask an administrator to run
    apt-get install ${missing[*]}
If you have them from elsewhere, such as modules, set HEATSWEEP_NO_INSTALL=1."
}

# Prints a Python that has these modules. The one first on PATH often cannot see the system's.
find_python() {
    local python modules="$*"
    for python in "${HEATSWEEP_PYTHON:-/usr/bin/python3}" "${HEATSWEEP_PYTHON:-python3}"; do
        if "$python" -c "import ${modules// /, }" 2>/dev/null; then
            command -v "$python"
            return
        fi
    done
    die "no Python here can import all of: $modules. Set HEATSWEEP_PYTHON to one that can."
}

# Configures build/ with these CMake options, and builds it.
build() {
    cmake -S "$root" -B "$root/build" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF \
        -DCMAKE_TARGET_MESSAGES=OFF "$@" >&2
    say "building"
    cmake --build "$root/build" --parallel "$(core_count)" >&2
}
