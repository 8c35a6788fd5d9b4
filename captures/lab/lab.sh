# A client and a server in network namespaces of their own, joined to nothing but each other.
# Source this as root. When the script exits, all that it made and started is gone.
# shellcheck shell=bash

lab_files=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
lab_work=$(mktemp -d)
lab_client=uridoa-$$-client
lab_server=uridoa-$$-server
lab_processes=()
PATH=$PATH:/usr/sbin:/sbin

lab_end() {
    kill "${lab_processes[@]}" 2>/dev/null || true
    wait
    ip netns delete "$lab_client" 2>/dev/null || true
    ip netns delete "$lab_server" 2>/dev/null || true
    rm -rf "$lab_work"
}
trap lab_end EXIT

on_client() { ip netns exec "$lab_client" "$@"; }
on_server() { ip netns exec "$lab_server" "$@"; }

# lab_start NAMESPACE LOG COMMAND...: runs the command in the background; its id is then in $!.
lab_start() {
    ip netns exec "$1" "${@:3}" 2>"$2" &
    lab_processes+=($!)
}

# lab_await TEXT LOG: waits up to 30 seconds for the text to turn up.
lab_await() {
    for _ in $(seq 300); do
        grep -q "$1" "$2" 2>/dev/null && return
        sleep 0.1
    done
    echo "no \"$1\" in $2:" >&2
    cat "$2" >&2
    return 1
}

# The addresses are those set aside for documentation (RFC 5737, RFC 3849).
lab_network() {
    ip netns add "$lab_client"
    ip netns add "$lab_server"
    ip -n "$lab_client" link add lab0 address 00:00:5e:00:53:10 gso_max_segs 1 type veth \
        peer name lab0 address 00:00:5e:00:53:53 gso_max_segs 1 netns "$lab_server"
    ip -n "$lab_client" address add 192.0.2.10/24 dev lab0
    ip -n "$lab_client" address add 2001:db8::10/64 dev lab0 nodad
    for host in 53 54 88 89 99; do
        ip -n "$lab_server" address add "192.0.2.$host/24" dev lab0
    done
    ip -n "$lab_server" address add 2001:db8::53/64 dev lab0 nodad
    for namespace in "$lab_client" "$lab_server"; do
        ip -n "$namespace" link set lo up
        ip -n "$namespace" link set lab0 up
    done
}

# Signs example.com with a new key, and starts BIND. It logs its TLS secrets to tls.keys.
lab_bind() {
    cp "$lab_files"/*.zone "$lab_files/named.conf" "$lab_work"
    cd "$lab_work" || return
    local key
    key=$(dnssec-keygen -q -a ECDSAP256SHA256 -f KSK example.com)
    dnssec-signzone -q -S -z -o example.com example.com.zone >/dev/null
    awk '/DNSKEY/ { print "trust-anchors { example.com. static-key", $4, $5, $6, "\"" $7 $8 "\"; };" }' \
        "$key.key" >trust-anchor.conf
    SSLKEYLOGFILE=$lab_work/tls.keys lab_start "$lab_server" named.err \
        named -f -n 1 -L "$lab_work/named.log" -c "$lab_work/named.conf"
    lab_await "running$" named.log
}
