#compdef uridoa
# Completion of uridoa for zsh. Options, formats and codes are read from the command itself.

local tool=$words[1] command=stats line action
local -a subcommands specs match mbegin fix operands=('*:file:_files')

subcommands=(${(f)"$($tool --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\)  */\1:/p')"})
if (( CURRENT == 2 )) && [[ $PREFIX != -* ]]; then
    _alternative 'commands:command:{_describe command subcommands}' 'files:capture:_files'
    return
fi
if [[ -n ${(M)subcommands:#$words[2]:*} ]]; then
    command=$words[2]
    shift words
    (( CURRENT-- ))
fi

local codes="(${(j: :)${(@)${(f)"$($tool explain)"}%% *}})"
for line in ${(f)"$($tool $command --help)"}; do
    [[ $line =~ '^  (-[a-z], |    )(--[a-z-]+)( ([^ ]+))?  +(.*)$' ]] || continue
    case $match[4] in
    '') action= ;;
    *'|'*) action=":value:(${match[4]//|/ })" ;;
    CODE) action=":finding:$codes" ;;
    DIR) action=':folder:_directories' ;;
    FILE) action=':file:_files' ;;
    INTERFACE) action=':interface:_net_interfaces' ;;
    *) action=":${match[4]//:/\\:}: " ;;
    esac
    specs+=("*${match[2]}[${match[5]//:/\\:}]$action")
    [[ $match[1] == -* ]] && specs+=("${match[1]%, }[${match[5]//:/\\:}]$action")
done
case $command in
explain) operands=("*:finding:$codes") ;;
decode) operands=('1:type:(URI DOA NAPTR)' '*:file:_files') ;;
esac
_arguments $specs $operands
