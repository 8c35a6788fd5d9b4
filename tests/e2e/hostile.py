"""A capture whose names, targets and media types try to act on whatever shows them."""
from packets import doa, naptr, pcap, query, response, to_client, to_server, uri

TEXTS = [b"</script><script>alert(1)</script>", b'"><img src=x onerror=alert(1)>',
         b"\033]0;title\7\033[2J", b"\xc2\x9b2J\xe2\x80\xae", b"=cmd|' /C calc'!A0", b"+1;=2;@3",
         b"-1,=2", b"../../escaped", b"/etc/escaped", b"nul\0after", b"line\r\nbreak", b"%s%n",
         b"\xff\xfe", b"javascript:alert(1)"]


def exchange(text):
    owner = [text, b"example"]
    reply = response(uri(text, owner), uri(b"http://" + text + b"/", [b"_" + text, b"example"]),
                     uri(b"krb5srv:" + text + b":tcp:" + text, owner),
                     doa(text, text, owner), doa(text, b"text/html", owner, location=2),
                     doa(text, owner=owner, location=3), naptr(owner, b"D", text, owner, text),
                     owner=owner)
    return [to_server(query(owner=owner)), to_client(reply), to_server(query(owner=owner, ident=2))]


CAPTURE = pcap(packet for text in TEXTS for packet in exchange(text))
