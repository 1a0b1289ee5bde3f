# Bash completion for inicheck. It does not need the bash-completion package.
# shellcheck shell=bash

_inicheck_options() {
    local define='-D --define'
    local meaning='--rules --granularity --overlap --backlog --timed --strict --dialect'
    local model="$meaning $define --check --ltl --reach --fairness --no-reduce"
    local search="$model --model --json --timeout --memory --jobs --swarm --slurm --keep
        --html --save-trace --sarif --itf --show --more"
    case $1 in
    check) echo "$search --trace" ;;
    run) echo "$meaning $define --seed --virtual-time --until" ;;
    types) echo "$define --strict --dialect --json --sarif" ;;
    promela) echo "$model --model --json -o --output" ;;
    graph) echo "$search -o --output --view" ;;
    replay) echo "$model --json --trace --html --sarif --itf --show --print" ;;
    simulate) echo "$model --seed --save-trace" ;;
    explain) echo "$model" ;;
    lsp) echo "$meaning --check --fairness --timeout --memory --jobs" ;;
    esac
    echo '-h --help --version'
}

# Adds what compgen finds with these arguments.
_inicheck_offer() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@")
}

_inicheck_offer_paths() {
    compopt -o filenames 2>/dev/null
    _inicheck_offer "$@"
}

# Completes the value $2 of the option $1, and fails if that takes no value.
_inicheck_value() {
    local checks='errors undefined loops deadlock deadcode races overflow ltl reach'
    case $1 in
    --check) _inicheck_offer -P "${2%"${2##*,}"}" -W "$checks" -- "${2##*,}" ;;
    --fairness) _inicheck_offer -W 'none weak strong' -- "$2" ;;
    --rules) _inicheck_offer -W 'order any' -- "$2" ;;
    --granularity) _inicheck_offer -W 'statement access' -- "$2" ;;
    --dialect) _inicheck_offer -W 'spec 2019' -- "$2" ;;
    --model) _inicheck_offer -W 'auto direct hosted' -- "$2" ;;
    --trace) _inicheck_offer -W 'short full' -- "$2" ;;
    --view) _inicheck_offer -W 'rules states trace' -- "$2" ;;
    --keep) _inicheck_offer_paths -d -- "$2" ;;
    -o | --output | --html | --save-trace | --sarif | --itf) _inicheck_offer_paths -f -- "$2" ;;
    --ltl | --overlap | --backlog | --timeout | --memory | --jobs | --swarm) ;;
    --seed | --until | --show | --reach | --more | -D | --define) ;;
    *) return 1 ;;
    esac
}

_inicheck() {
    local commands='check run types promela graph replay simulate explain lsp' command='' word
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    COMPREPLY=()
    # Bash makes three words of --name=value.
    if [[ $current == = ]]; then
        current=''
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    _inicheck_value "$previous" "$current" && return

    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $command && " $commands " == *" $word "* ]] && command=$word
    done
    if [[ $current == -* ]]; then
        _inicheck_offer -W "$(_inicheck_options "${command:-check}")" -- "$current"
    elif [[ $command == @(run|replay) && $previous != "$command" ]]; then
        _inicheck_offer_paths -f -- "$current"
    elif [[ $command != lsp ]]; then
        ((COMP_CWORD > 1)) || _inicheck_offer -W "$commands" -- "$current"
        _inicheck_offer_paths -o plusdirs -f -X '!*.ini' -- "$current"
    fi
}

complete -F _inicheck inicheck
