# shellcheck shell=bash
# Completion for heatsweep. It asks the command for its help, so it knows whatever that does.

_heatsweep() {
    local program=$1 word=$2 previous=$3 help words value
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help 2>/dev/null | awk '/^  [a-z]/ { print $1 }')"
    else
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -nE '/^Options:/,/^$/ s/^  (-., |    )--/--/p')
        # The shell splits --format=csv at the equals sign.
        if [[ $word == = ]]; then
            word=
        elif [[ $previous == = ]]; then
            previous=${COMP_WORDS[COMP_CWORD - 2]}
        fi
        value=$(awk -F '[ ]' -v option="$previous" '$1 == option { print $2 }' <<<"$help")
        if [[ $value == *'|'* ]]; then
            words=${value//|/ }
        elif [[ -z $value && $word == -* ]]; then
            words=$(awk '{ print $1 }' <<<"$help")
        else
            return
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

# With no word to offer, the shell completes file names.
complete -o default -F _heatsweep heatsweep
