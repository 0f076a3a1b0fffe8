#!/usr/bin/env bash
# Builds tests/fuzz/fuzz_NAME.c with clang's libFuzzer, ASan and UBSan, and runs it.
#
#   tests/fuzz/run.sh NAME [SECONDS] [LIBFUZZER_OPTION]...
#
# It starts from tests/fuzz/seeds/NAME/ and tests/fuzz/NAME.dict, where they exist. The corpus grows
# from run to run in build/fuzz/NAME/, and an input that fails is left there too.
# Needs the packages clang and libclang-rt-dev.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../.." && pwd)
name=${1:-}
seconds=${2:-60}
if [[ ! -f $here/fuzz_$name.c || ! $seconds =~ ^[1-9][0-9]*$ ]]; then
    names=$(basename -s .c "$here"/fuzz_*.c | sed 's/^fuzz_//' | paste -sd '|')
    echo "usage: $0 $names [SECONDS] [LIBFUZZER_OPTION]..." >&2
    exit 2
fi

build=$root/build/fuzz
cmake -S "$root" -B "$build" --log-level=WARNING -DCMAKE_C_COMPILER="${CC:-clang}" \
    -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS="-O1 -fsanitize=fuzzer-no-link" \
    -DHEATSWEEP_SANITIZE=ON -DCMAKE_PROJECT_heatsweep_INCLUDE="$here/targets.cmake"
cmake --build "$build" --target "fuzz_$name"

mkdir -p "$build/$name/corpus"
words=(-max_total_time="$seconds" -timeout=20 -rss_limit_mb=1024 -print_final_stats=1
    -artifact_prefix="$build/$name/" "${@:3}" "$build/$name/corpus")
[[ -f $here/$name.dict ]] && words+=(-dict="$here/$name.dict")
[[ -d $here/seeds/$name ]] && words+=("$here/seeds/$name")
[[ $name == config ]] && words+=("$root/configs")
exec "$build/fuzz_$name" "${words[@]}"
