#!/usr/bin/env bash
# Builds a wheel that needs no compiler and no system package: jobs/wheel.sh [FOLDER]
# It serves systems whose glibc is at least as new as this one's.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
folder=$(realpath -m -- "${1:-$root/dist}")
work=$root/build-wheel
tools=$work/tools/bin

# The licences of the libraries that auditwheel has copied in.
add_licences() {
    local library name package
    mkdir "$1/heatsweep/licences"
    for library in "$1"/heatsweep.libs/*; do
        name=$(sed -E 's/(-[0-9a-f]{8})+\././' <<<"${library##*/}")
        package=$(dpkg-query --search "*/$name" | sed -E 's/[:,].*//;q')
        cp -L "/usr/share/doc/$package/copyright" "$1/heatsweep/licences/$package"
    done
}

install_packages wheel
if [[ ! -x $tools/auditwheel ]]; then
    "$(find_python venv)" -m venv "$work/tools"
    "$tools/pip" install --quiet build auditwheel patchelf wheel
fi
rm -rf "$work"/{plain,repaired,unpacked}
HEATSWEEP_REQUIRE_LIBRARY=1 "$tools/python" -m build --outdir "$work/plain" "$root" >&2
PATH=$tools:$PATH auditwheel repair --strip --wheel-dir "$work/repaired" "$work"/plain/*.whl >&2
"$tools/wheel" unpack --dest "$work/unpacked" "$work"/repaired/*.whl >&2
contents=("$work"/unpacked/*)
if find "${contents[0]}" -iname '*sprng*' -o -name 'libmpi*' | grep .; then
    die "the wheel must hold neither SPRNG nor MPI; is a serial HDF5 installed?"
fi
add_licences "${contents[0]}"
mkdir -p "$folder"
cp "$work"/plain/*.tar.gz "$folder"
"$tools/wheel" pack --dest-dir "$folder" "${contents[0]}"
