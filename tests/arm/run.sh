#!/usr/bin/env bash
# Shows under qemu that 64-bit Arm gives this machine's bits, with NEON and without, on the
# campaigns of test_equal_bits.py. It needs Debian, and unpacks Arm's libraries in build-arm/.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../jobs/setup.sh"
folder=$root/build-arm
arm=$folder/root/usr

# With lists of its own, apt needs no privilege and leaves the system's architectures alone.
fetch_libraries() {
    local apt=(apt-get -qq -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/lists"
        -o Dir::State::status=/dev/null -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o "APT::Sandbox::User=$(id -un)")
    mkdir -p lists/partial
    "${apt[@]}" update || true
    "${apt[@]}" download libsleef{3,-dev} libconfig{9,-dev} libsprng2{,-dev} libgmp{10,-dev}
    for package in *.deb; do
        dpkg-deb --extract "$package" root
    done
}

install_packages build report test arm
python=$(find_python pytest h5py)
mkdir -p "$folder"
cd "$folder"
[[ -d $arm ]] || fetch_libraries
PYTHONPATH=$root/tests/system "$python" - <<'END'
from pathlib import Path
from test_equal_bits import CAMPAIGNS

for name, text in CAMPAIGNS.items():
    Path(f"{name}.cfg").write_text(text)
END

build -DHEATSWEEP_TESTS=ON
cmake --build "$root/build" --target print_hashes >&2
"$root/build/tests/print_hashes" auto ./*.cfg >here.txt

say "building for Arm"
sources=("$root/tests/arm/print_hashes.c")
for source in "$root"/src/{base,model,config,kernel,noise,campaign}/*.c; do
    [[ $source == */isa_avx* ]] || sources+=("$source")
done
aarch64-linux-gnu-gcc -std=c11 -D_GNU_SOURCE -O2 -ffp-contract=off -fno-math-errno \
    -Wall -Wextra -Wno-format-truncation -Werror -I"$root"/{src,include} \
    -isystem"$arm"/include{,/sprng,/aarch64-linux-gnu} -L"$arm"/lib{,/aarch64-linux-gnu} \
    "${sources[@]}" -lsleef -lconfig -lsprng -lgmp -lm -o print_hashes

for isa in neon scalar; do
    qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$arm/lib:$arm/lib/aarch64-linux-gnu" \
        print_hashes $isa ./*.cfg >$isa.txt
    diff here.txt $isa.txt || die "$isa gives other bits"
    say "$isa gives the same bits in all $(wc -l <here.txt) tasks"
done
