#!/bin/sh
# Writes the man page from the command's own help: manual.sh HEATSWEEP VERSION OUTPUT
set -eu
heatsweep=$1 version=$2
exec >"$3"

# Help text as roff: the usage in bold, a tagged paragraph for each command or option, and
# indented examples as they stand.
to_roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/\^/\\(ha/g' | awk '
        /^Usage: / { print "\\fB" substr($0, 8) "\\fR"; next }
        /^(Commands|Options):$/ { listing = 1; next }
        /^$/ { listing = 0; gap = 1; next }
        listing {
            sub(/^ +/, "")
            match($0, /^[a-z]/ ? " +" : "  +")
            print ".TP\n\\fB" substr($0, 1, RSTART - 1) "\\fR\n\\&" substr($0, RSTART + RLENGTH)
            next
        }
        { print (gap ? ".PP\n" : "") (/^ / ? ".nf\n" $0 "\n.fi" : "\\&" $0); gap = 0 }'
}

help=$("$heatsweep" --help)
cat <<END
.TH HEATSWEEP 1 "" "heatsweep $version" "User Commands"
.nh
.ad l
.SH NAME
heatsweep, heatsweep\\-report \\- find the quadrature rule and sampling step that measure heat
.SH DESCRIPTION
END
printf '%s\n' "$help" | to_roff
echo .SH COMMANDS
for command in $(printf '%s\n' "$help" | awk '/^  [a-z]/ { print $1 }'); do
    echo ".SS $command"
    "$heatsweep" "$command" --help | to_roff
done
cat <<'END'
.SH REPORTS
.B heatsweep\-report FILE \-o DIR
.PP
Draw a result file as DIR/index.html and its figures.
HEATSWEEP_PYTHON names the Python to use.
.SH FILES
Under the prefix that holds bin/heatsweep:
.TP
.B share/heatsweep/configs
campaigns that are ready to run
.TP
.B share/heatsweep/jobs
Slurm scripts to copy and edit
.TP
.B share/doc/heatsweep
the manual
.SH SEE ALSO
.BR mpirun (1),
.BR sbatch (1)
END
