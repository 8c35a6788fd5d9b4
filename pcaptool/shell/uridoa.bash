# Completion of uridoa for Bash. Options, formats and codes are read from the command itself.
# shellcheck shell=bash

_uridoa() {
    local tool=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} commands choices='' help
    commands=$("$tool" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\) .*/\1/p')
    grep -qxF -- "$command" <<<"$commands" || command=stats
    help=$("$tool" "$command" --help)

    case $previous in
    --format | --fail-on)
        choices=$(sed -n "s/^ *$previous \([a-z|]*\).*/\1/p" <<<"$help" | tr '|' ' ')
        ;;
    --ignore | explain) choices=$("$tool" explain | cut -d ' ' -f 1) ;;
    --service) choices="kerberos kpasswd ftp/tcp" ;;
    decode) choices="URI DOA NAPTR" ;;
    -i | --interface) choices="any $(ls /sys/class/net)" ;;
    *) ((COMP_CWORD > 1)) || choices=$commands ;;
    esac
    if [[ $word == -* ]]; then
        choices=$(sed -n 's/^  .\{4\}\(--[a-z-]*\).*/\1/p' <<<"$help")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
    # The first word may be a capture as well. Elsewhere Bash offers files where we offer nothing.
    if ((COMP_CWORD == 1)); then
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
    fi
}

complete -o default -o filenames -F _uridoa uridoa
