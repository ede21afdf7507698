# Completion for fjit in bash. It reads the commands, options and choices from --help.

_fjit() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help words
    if ((COMP_CWORD == 1)); then
        words="$("$1" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p') --help --version"
    else
        help=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null) || return
        if [[ $previous == -d || $previous == --dialect ]]; then
            words=$(sed -n 's/^Dialects://p' <<<"$help")
        elif [[ $previous =~ ^--[a-z-]+$ && $help =~ \ $previous\ ([a-z0-9]+\|[a-z0-9|]+) ]]; then
            words=${BASH_REMATCH[1]//|/ }
        elif [[ $word == -* ]]; then
            words=$(sed -n 's/^  \(-[a-z], \)\{0,1\}\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _fjit fjit
