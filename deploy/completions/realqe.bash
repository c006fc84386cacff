# shellcheck shell=bash
# Completion of realqe for bash. Commands and options come from the program's own --help.

_realqe() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help choices
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$1" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
    else
        help=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null)
        if [[ $previous == -* && $help == *"  $previous "[A-Z]* ]]; then
            [[ $help == *"  $previous FILE"* ]] || compopt +o default 2>/dev/null
            return 0
        fi
        [[ $word == -* ]] || return 0
        choices=$(sed -n 's/^  \(-[-a-z]*\).*/\1/p' <<<"$help")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _realqe realqe
