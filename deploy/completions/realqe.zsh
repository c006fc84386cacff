#compdef realqe
# Completion of realqe for zsh. Commands and options come from the program's own --help.

local -a choices
if (( CURRENT == 2 )); then
    choices=(${(f)"$($words[1] --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\)  */\1:/p')"})
    _describe command choices
elif [[ $PREFIX == -* ]]; then
    choices=(${(f)"$($words[1] $words[2] --help 2>/dev/null | sed -n 's/^  \(-[-a-z]*\)\( [^ ]*\)\{0,1\}   */\1:/p')"})
    _describe option choices
else
    _files
fi
