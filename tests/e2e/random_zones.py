"""Zone files in random layouts, and the mistakes that people make in typing them."""
ORIGIN = "example."
OWNERS = ["_ftp._tcp", "_FTP._tcp", "_sip._udp.a", "device", "*.any", r"dot\.ted", "a", "ns", "txt"]
OTHERS = ["A 192.0.2.1", 'TXT "URI 1 1 (x" "; y"', "MX ( 10 mail.other. )", "AAAA 2001:db8::1"]


class RandomZone:
    """`files` has the lines of the zone and of what it includes. `ours` points at those of ours."""

    def __init__(self, draw):
        self.draw, self.origin, self.files, self.ours = draw, ORIGIN, {"zone": []}, []
        lines = self.files["zone"]
        lines += [f"$ORIGIN {ORIGIN}"] * self.often(0.6) + [f"$TTL {self.ttl()}"] * self.often(0.7)
        lines += [f"@ {self.preamble()}SOA ns.other. admin.other. "
                  + draw.choice(["1 2 3 4 77", "( 1 ; serial\n 2 3\n 4 2h )"]), "\tNS ns.other."]
        self.fill("zone", draw.randint(1, 9))
        self.add_ours("zone")

    def often(self, chance):
        return self.draw.random() < chance

    def ttl(self):
        return self.draw.choice(["0", "60", "300", "1h", "1D2h", "1w", "2147483648"])

    def preamble(self):
        words = [self.ttl()] * self.often(0.3) + [self.draw.choice(["IN", "in"])] * self.often(0.5)
        return "".join(word + " " for word in self.draw.sample(words, len(words)))

    def owner(self):
        label = self.draw.choice(OWNERS)
        return self.draw.choices([label, f"{label}.{ORIGIN}", "@", ""], [8, 3, 1, 4])[0]

    def rdata(self):
        number = self.draw.randint(0, 3)
        return self.draw.choice([
            ["URI", f"{number}", "1", r'"ftp://a.example/\065;(x)"'],
            ["uri", "10", f"{number}", '"sip:a@b.example"'],
            ["TYPE256", r"\#", "9", f"000{number}0000", "7369703a61"],
            ["DOA", "0", f"{number}", "2", '""', "aHR0cDov", "L2V4YW1wbGUv"],
            ["DOA", "0", "1", "1", "text/plain", "-"]])

    def add_ours(self, file):
        kind, *words = self.rdata()
        if self.often(0.3):
            place = self.draw.randint(0, len(words))
            words[place:] = ["(", self.draw.choice(["", "\n", "; note\n"]), *words[place:], ")"]
        blank = self.draw.choice([" ", "\t", "   "])
        self.ours.append((file, len(self.files[file])))
        self.files[file].append(blank.join([self.owner(), self.preamble() + kind, *words])
                                + ' ; a "comment' * self.often(0.2))

    def fill(self, file, count):
        lines = self.files[file]
        for _ in range(count):
            what = self.draw.choices(
                ["ours", "other", "blank", "origin", "ttl", "generate", "include"],
                [8, 4, 1, 1, 1, 1, file == "zone"])[0]
            if what == "ours":
                self.add_ours(file)
            elif what == "include":
                name = f"part{len(self.files)}"
                self.files[name] = []
                lines.append(f"$INCLUDE {name}" + " inner" * self.often(0.5))
                self.fill(name, self.draw.randint(1, 3))
            else:
                lines.append(self.draw.choice({
                    "other": [f"{self.owner()} {self.preamble()}{other}" for other in OTHERS],
                    "blank": ["", "  ", "; URI 1 1 x", "\t; (open"],
                    "origin": ["$ORIGIN sub", f"$origin b.{ORIGIN}", f"$ORIGIN {ORIGIN}"],
                    "ttl": [f"$TTL {self.ttl()}"],
                    "generate": [f"$GENERATE 1-2 h$ {self.preamble()}A 192.0.2.$",
                                 f"$GENERATE 8-12/3 _ssh._tcp.h${{1,3,x}} {self.preamble()}URI "
                                 r'"1 0 \"ssh://h$.example/\""'],
                }[what]))

    def mistype(self):
        """Spoils one line of ours, or puts something beside it. Returns that line."""
        file, index = self.draw.choice(self.ours)
        lines = self.files[file]
        line = lines[index]
        at = self.draw.randrange(len(line))
        owner, rest = (line + " ").replace("\t", " ").split(" ", 1)
        typed = self.draw.choice(' .;"()\\\u00a0aS1')
        lines[index] = self.draw.choice([
            line[:at] + line[at + 1:], line[:at] + typed + line[at:],
            line[:at] + typed + line[at + 1:],
            line[:at] + line[at + 1:at + 2] + line[at] + line[at + 2:], " " + line, line.lstrip(),
            f"{owner}. {rest}", f"{owner} CH {rest}", line.replace('"', ""), line.replace('"', "'"),
            line.replace(" ", "\u00a0", 1), line.replace("aHR0cDov", '"aHR0cDov"'),
            f"{line}\n CNAME other.", f"{line}\n NS ns.other.", f"host A 192.0.2.1 {line}"])
        return lines[index]

    def write(self, folder):
        for name, lines in self.files.items():
            (folder / name).write_text("\n".join(lines) + "\n")
