#!/usr/bin/env bash
# Installs the Python package in each way, and compares its numbers with the command's:
#
#     tests/packages/run.sh [wheel|sdist|git|bare|newest]...
#
# `bare` tries the wheel, and then the sdist, in a minimal Debian with no compiler, and needs root.
# `newest` runs the package's tests on the newest of PyPI. All need the network, and `git` takes
# the last commit.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../jobs/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Makes $work/venv, with these packages.
fresh_venv() {
    "$(find_python venv)" -m venv --clear "$work/venv"
    "$work/venv/bin/pip" install --quiet --no-compile "$@"
}

compare() {
    fresh_venv "$1"
    env --ignore-environment --chdir="$work/data" "$work/venv/bin/python" same_numbers.py
}

compare_without_compiler() {
    local bare=$work/bare codename
    codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    debootstrap --variant=minbase --include=python3-venv "$codename" "$bare" >/dev/null
    [[ ! -e $bare/usr/bin/cc ]] || die "the minimal root has a compiler"
    fresh_venv pip
    "$work/venv/bin/pip" download --quiet --dest "$bare/wheels" "$work"/dist/*.whl setuptools wheel
    install -D -t "$bare/sdist" "$work"/dist/*.tar.gz
    cp -r "$work/data" "$bare"
    env --ignore-environment PATH=/usr/sbin:/usr/bin chroot "$bare" sh -ec '
        python3 -m venv /venv
        /venv/bin/pip install --quiet --no-compile --no-index --find-links /wheels heatsweep
        cd /data && /venv/bin/python same_numbers.py
        /venv/bin/pip uninstall --quiet --yes heatsweep
        /venv/bin/pip install --quiet --no-index --find-links /wheels /sdist/*
        /venv/bin/python without_library.py'
}

test_on_newest() {
    fresh_venv "$work"/dist/*.whl netCDF4 scipy trackpy pytest setuptools wheel
    "$work/venv/bin/pip" freeze | grep -iE '^(numpy|pandas|xarray|h5|netcdf|matplotlib|trackpy)'
    HEATSWEEP_INSTALLED=1 PYTHONPATH=$root/tests/system \
        "$work/venv/bin/python" -m pytest -q -p no:cacheprovider "$root/tests/packages" \
        "$root"/tests/system/test_{python,result_file,damage,report,measure_ensembles}.py
}

(($#)) || set -- wheel sdist git bare newest
install_packages build report test bare
build -DCMAKE_BUILD_TYPE=Release
"$root/jobs/wheel.sh" "$work/dist"
mkdir "$work/data"
cp "$root"/tests/packages/{same_numbers,without_library}.py "$root/tests/data/format1.h5" "$work/data"
"$root/build/heatsweep" summary "$work/data/format1.h5" --format json >"$work/data/summary.json"
env --chdir="$work/data" "$(find_python h5py pandas scipy)" same_numbers.py "$root/build/heatsweep"

for way; do
    say "$way"
    case $way in
    wheel) compare "$work"/dist/*.whl ;;
    sdist) compare "$work"/dist/*.tar.gz ;;
    git) compare "git+file://$root" ;;
    bare) compare_without_compiler ;;
    newest) test_on_newest ;;
    *) die "there is no way '$way'" ;;
    esac
done
