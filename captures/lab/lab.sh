# A client and a server in network namespaces of their own, joined to nothing but each other.
# Source this as root. When the script exits, all that it made and started is gone.
# shellcheck shell=bash

lab_files=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
lab_work=$(mktemp -d)
lab_client=uridoa-$$-client
lab_server=uridoa-$$-server
lab_switch=uridoa-$$-switch
lab_processes=()
PATH=$PATH:/usr/sbin:/sbin

lab_end() {
    kill "${lab_processes[@]}" 2>/dev/null || true
    wait
    for namespace in "$lab_client" "$lab_server" "$lab_switch"; do
        ip netns delete "$namespace" 2>/dev/null || true
    done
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

# lab_plug NAMESPACE NUMBER: gives it a link to the switch.
lab_plug() {
    ip -n "$1" link add lab0 address "00:00:5e:00:53:$2" gso_max_segs 1 type veth \
        peer name "port$2" gso_max_segs 1 netns "$lab_switch"
    ip -n "$lab_switch" link set "port$2" master switch up
}

# The addresses are those set aside for documentation (RFC 5737, RFC 3849).
lab_network() {
    ip netns add "$lab_client"
    ip netns add "$lab_server"
    ip netns add "$lab_switch"
    ip -n "$lab_switch" link add switch up type bridge mcast_snooping 0
    lab_plug "$lab_client" 10
    lab_plug "$lab_server" 53
    ip -n "$lab_client" address add 192.0.2.10/24 dev lab0
    ip -n "$lab_client" address add 2001:db8::10/64 dev lab0 nodad
    for host in 53 54 88 89 99; do
        ip -n "$lab_server" address add "192.0.2.$host/24" dev lab0
    done
    ip -n "$lab_server" address add 2001:db8::53/64 dev lab0 nodad
    ip -n "$lab_server" address add 2001:db8::88/64 dev lab0 nodad
    # What is sent to this address is dropped, as by a router whose host is gone.
    ip -n "$lab_client" neighbour add 192.0.2.98 lladdr 00:00:5e:00:53:53 dev lab0
    for namespace in "$lab_client" "$lab_server"; do
        ip -n "$namespace" link set lo up
        ip -n "$namespace" link set lab0 up
    done
}

# lab_sign FOLDER OPTION...: prints signed.example, signed with the key in the folder.
lab_sign() {
    [ -d "$1" ] || { mkdir "$1" && dnssec-keygen -q -K "$1" -a ED25519 -f KSK signed.example; } >&2
    dnssec-signzone -q -S -z -P -O full -K "$1" -f - "${@:2}" -o signed.example signed.example.zone
}

lab_spoil_signatures() {
    lab_sign keys | grep -Ev '\.(expired|early|keyless)\.\S+\s+300 IN RRSIG' |
        sed '/^_https._tcp.forged.* IN URI/s/www/forged/'
    lab_sign keys -s now-2d -e now-1d | grep -E '\.expired\.\S+\s+300 IN RRSIG'
    lab_sign keys -s now+1d -e now+2d | grep -E '\.early\.\S+\s+300 IN RRSIG'
    lab_sign lost-keys | grep -E '\.keyless\.\S+\s+300 IN RRSIG'
}

# lab_bind [OPTIONS]: signs the zones with new keys, and starts BIND, with more options if given.
# Its id is then in $!. It logs its TLS secrets to tls.keys.
lab_bind() {
    cp "$lab_files"/*.zone "$lab_files/named.conf" "$lab_work"
    cd "$lab_work" || return
    echo "${1:-}" >more-options.conf
    local key
    key=$(dnssec-keygen -q -a ECDSAP256SHA256 -f KSK example.com)
    dnssec-signzone -q -S -z -o example.com example.com.zone >/dev/null
    awk '/DNSKEY/ { print "trust-anchors { example.com. static-key", $4, $5, $6, "\"" $7 $8 "\"; };" }' \
        "$key.key" >trust-anchor.conf
    # BIND 9.20 refuses a zone that has an empty target.
    named-checkzone -q example.net example.net.zone || sed -i '/^_ftp._tcp.empty/d' example.net.zone
    # BIND 9.16 has no TLS.
    named-checkconf named.conf >/dev/null || sed -i '/ tls ephemeral /d' named.conf
    lab_spoil_signatures >spoilt.zone 2>signing.log
    SSLKEYLOGFILE=$lab_work/tls.keys lab_start "$lab_server" named.err \
        named -f -n 1 -L "$lab_work/named.log" -c "$lab_work/named.conf"
    lab_await "running$" named.log
}

# lab_update ZONE LINE...: has BIND change a zone.
lab_update() {
    printf '%s\n' "server 192.0.2.53" "zone $1" "${@:2}" send | on_client nsupdate
}

# lab_publish RDATA...: makes these the URI records of CORP.EXAMPLE's KDCs.
lab_publish() {
    local owner=_kerberos.corp.example
    lab_update corp.example "update delete $owner URI" "${@/#/update add $owner 3600 URI }"
}

# Starts MIT's KDC for CORP.EXAMPLE at the addresses of ipa1 and ipa2. It knows one user.
lab_kdc() {
    local listen='192.0.2.88:88 192.0.2.89:88 [2001:db8::88]:88'
    cat >kdc.conf <<END
[libdefaults]
  default_realm = CORP.EXAMPLE
[realms]
  CORP.EXAMPLE = {
    database_name = $lab_work/principals
    key_stash_file = $lab_work/stash
    kdc_listen = $listen
    kdc_tcp_listen = $listen
  }
[logging]
  kdc = STDERR
END
    local profile=(env KRB5_CONFIG=kdc.conf KRB5_KDC_PROFILE=kdc.conf)
    "${profile[@]}" kdb5_util create -s -P "$RANDOM$RANDOM" >/dev/null
    "${profile[@]}" kadmin.local addprinc +requires_preauth -pw lab user 2>/dev/null
    lab_start "$lab_server" kdc.log "${profile[@]}" krb5kdc -n
    lab_await "commencing operation" kdc.log
}

# lab_kinit REALM [SETTING...]: logs in on the client, with these lines among the libdefaults.
# If lab_clock is set, such as to +1h, the client's clock is wrong by that much.
# If lab_client_program is set, it stands in for MIT's kinit.
lab_kinit() {
    echo "nameserver 192.0.2.53" >resolv.conf
    printf '%s\n' '[libdefaults]' 'dns_lookup_kdc = true' "${@:2}" >krb5.conf
    # shellcheck disable=SC2016,SC2086 # the inner shell expands it; the program has options
    KRB5_CONFIG=krb5.conf KRB5CCNAME=MEMORY: on_client sh -c \
        'mount --bind resolv.conf /etc/resolv.conf && "$@"' sh \
        ${lab_clock:+faketime -f "$lab_clock"} ${lab_client_program:-kinit} "user@$1" <<<lab >/dev/null
}

# Starts a web server on the Kerberos port of 192.0.2.54.
lab_wrong_service() {
    lab_start "$lab_server" web.log python3 -c 'import socket, sys
server = socket.create_server(("192.0.2.54", 88))
print("listening", file=sys.stderr)
while True:
    with server.accept()[0] as client:
        client.recv(4096)
        client.send(b"HTTP/1.1 400 Bad Request\r\n\r\n")'
    lab_await listening web.log
}

# The switch drops the client's full-sized segments, and tells nobody.
lab_narrow_link() {
    ip -n "$lab_switch" link set port10 mtu 500
    ip -n "$lab_client" route replace 192.0.2.0/24 dev lab0 advmss 600
}

# lab_record FILE [FILTER]: captures on the client until lab_stop_recording.
lab_record() {
    rm -f tcpdump.log
    lab_start "$lab_client" tcpdump.log tcpdump -n -Z root -U --immediate-mode -B 65536 \
        -i lab0 -w "$1" "${2:-not arp and not icmp6 and not ip6 multicast}"
    lab_recorder=$!
    lab_await listening tcpdump.log
}

lab_stop_recording() {
    sleep 0.5
    kill "$lab_recorder"
    wait "$lab_recorder"
}
