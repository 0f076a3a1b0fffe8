#!/usr/bin/env bash
# Simulates bead.cfg, and prints the track as a lab's camera software might save it: notes, a row of
# units, semicolons, decimal commas, milliseconds and pixels. The true heat is in the last line.
#
#   examples/tweezers/record.sh > bead.csv
set -euo pipefail

here=$(dirname "${BASH_SOURCE[0]}")
heatsweep=${HEATSWEEP:-heatsweep}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

"$heatsweep" run "$here/bead.cfg" -o "$scratch/bead.h5" --quiet >/dev/null
"$heatsweep" replay "$scratch/bead.h5" --task 0 --path 0 | LC_ALL=C awk -F, '
    NR == 1 {
        print "Simulated optical tweezers\nCamera: 500 frames/s, 0,05 µm/px, origin at 128 px\n"
        print "Time;Trap;Bead\nms;µm;px"
        next
    }
    {
        row = sprintf("%.0f;%.4f;%.3f", 1000 * $1, 2 * $1, 128 + $2 / 0.05)
        gsub(/\./, ",", row)
        print row
        heat = $3 / 0.2055
    }
    END { printf "# true heat: %.2f kT\n", heat }'
