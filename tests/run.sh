#!/usr/bin/env bash
# Installs missing packages, builds, and runs the tests. Arguments go to CTest:
#   tests/run.sh -L unit
#   tests/run.sh -R slurm
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../jobs/setup.sh"

install_packages build report test
python=$(find_python pytest h5py xarray h5netcdf matplotlib)
build -DHEATSWEEP_TESTS=ON -DHEATSWEEP_PYTHON="$python"
# The tests of Slurm and of the cluster mostly wait, and would leave a core idle.
ctest --test-dir "$root/build" --parallel "$(($(core_count) + 1))" --output-on-failure \
    --no-tests=error "$@"
