"""Zones in chosen or random states of signing and rollover, signed here.

dnspython signs only from 2.3 on. Its validator and Unbound both check these signatures."""
import base64
import functools
import struct
import time

import dns.dnssec
import dns.name
import dns.rdata
import dns.rrset
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa, utils
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

DAY = 86400
MAKERS = {8: lambda: rsa.generate_private_key(65537, 1024),
          13: lambda: ec.generate_private_key(ec.SECP256R1()),
          15: ed25519.Ed25519PrivateKey.generate}
MAKERS[1] = MAKERS[8]


def public_bytes(public, algorithm):
    if algorithm in (1, 8):
        return b"\3\1\0\1" + public.public_numbers().n.to_bytes(128, "big")
    if algorithm == 13:
        return public.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)[1:]
    return public.public_bytes(Encoding.Raw, PublicFormat.Raw)


def signature_of(data, private, algorithm):
    if algorithm in (1, 8):
        digest = hashes.MD5() if algorithm == 1 else hashes.SHA256()
        return private.sign(data, padding.PKCS1v15(), digest)
    if algorithm == 13:
        halves = utils.decode_dss_signature(private.sign(data, ec.ECDSA(hashes.SHA256())))
        return b"".join(half.to_bytes(32, "big") for half in halves)
    return private.sign(data)


@functools.cache
def key(name, algorithm=15):
    """The private key and its DNSKEY record. One whose name has "ksk" in it is an entry point."""
    private = MAKERS[algorithm]()
    public = base64.b64encode(public_bytes(private.public_key(), algorithm)).decode()
    return private, dns.rdata.from_text("IN", "DNSKEY",
                                        f"{256 + ('ksk' in name)} 3 {algorithm} {public}")


def rrset(owner, kind, *texts):
    return dns.rrset.from_text(owner, 300, "IN", kind, *texts)


def keys_of(zone, *keys):
    return dns.rrset.from_rdata(zone, 300, *(public for _, public in keys))


def ds_of(zone, *keys):
    return dns.rrset.from_rdata(zone, 300, *(dns.dnssec.make_ds(zone, public, "SHA256")
                                             for _, public in keys))


def sign(records, zone, signer, fault=None):
    start = int(time.time()) + {"expired": -60 * DAY, "early": 2 * DAY}.get(fault, -20 * DAY)
    private, public = signer
    # RFC 4034, sections 3.1.8.1 and 6.
    fields = struct.pack(">HBBIIIH", records.rdtype, public.algorithm,
                         len(records.name) - 1 - records.name.is_wild(), records.ttl,
                         start + 50 * DAY, start, dns.dnssec.key_id(public))
    fields += dns.name.from_text(zone).to_digestable()
    head = records.name.to_digestable() + struct.pack(">HHI", records.rdtype, 1, records.ttl)
    made = bytearray(signature_of(fields + b"".join(
        head + struct.pack(">H", len(rdata)) + rdata
        for rdata in sorted(each.to_digestable() for each in records)), private, public.algorithm))
    made[9] ^= fault == "flipped"
    return dns.rdata.from_wire("IN", "RRSIG", fields + made, 0, len(fields + made))


def signed(records, zone, *signers, fault=None):
    """The set, and a set of its signatures if it has any."""
    signatures = [sign(records, zone, signer, fault) for signer in signers]
    return [records, *([dns.rrset.from_rdata(records.name, 300, *signatures)] if signers else [])]


class RandomZone:
    """Mostly sound, since one fault anywhere in a chain hides the others."""

    def __init__(self, draw, name, server):
        self.draw, self.name, self.sets = draw, name, []
        algorithm = draw.choice(list(MAKERS))
        self.ksks, self.zsks = ([key(f"{age} {role} {name.count('.')}", algorithm)
                                 for age in ("old", "new")] for role in ("ksk", "zsk"))
        published = self.some(self.ksks) + self.some(self.zsks)
        self.add(keys_of(name, *published), self.some(self.ksks))
        self.working = [zsk for zsk in self.zsks if zsk in published]
        for records in (rrset(name, "SOA", f"ns.{name} admin.{name} 1 300 300 300 300"),
                        rrset(name, "NS", f"ns.{name}"), rrset(f"ns.{name}", "A", server)):
            self.sets += signed(records, name, *self.working)

    def some(self, pair):
        return self.draw.choices([pair[:1], pair, pair[1:]], [12, 6, 1])[0]

    def add(self, records, signers):
        fault = self.draw.choices([None, "expired", "early", "flipped"], [36, 1, 1, 1])[0]
        self.sets += signed(records, self.name, *signers, fault=fault)

    def text(self, glue=()):
        """With a chain of NSEC records, without which BIND serves no signatures."""
        owners = sorted({records.name for records in self.sets})
        chain = []
        for owner, following in zip(owners, owners[1:] + owners[:1]):
            kinds = {records.rdtype.name for records in self.sets if records.name == owner}
            link = rrset(owner, "NSEC", f"{following} {' '.join(kinds | {'NSEC', 'RRSIG'})}")
            chain += signed(link, self.name, *self.working)
        return "".join(records.to_text() + "\n" for records in [*self.sets, *chain, *glue])
