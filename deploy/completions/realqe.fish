# Completion of realqe for fish. Commands and options come from the program's own --help.

function __realqe_options
    set -l words (commandline -opc)
    $words[1] $words[2] --help 2>/dev/null | string replace -rf '^  (-[-a-z]+)( \S+)?  +' '$1\t'
end

complete -c realqe -n __fish_use_subcommand -f -a "(realqe --help | string replace -rf '^  ([a-z]+)  +' '\$1\t')"
complete -c realqe -n 'not __fish_use_subcommand; and string match -q -- "-*" (commandline -ct)' -a '(__realqe_options)'
