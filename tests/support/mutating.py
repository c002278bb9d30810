"""Seeded damage to FIX messages."""

VALUES = [
    *"0123456789ABDFGMNPQRYZfq*",
    *["", "-1", "-0", "00", ".", "1.", ".5", "1e9", "+1", " 1", "1 ", "1_0", "6 f", "\xb2", "\xff"],
    *["\n", "=", "{x}", "%s", "10.001", "999999", "2147483648", "9" * 19, "9" * 5000, "x" * 300],
    *["20270101-12:00:00", "20270231-12:00:00", "00000101-00:00:00", "99991231-23:59:60.999"],
    *["20270115", "202701", "OPT", "OCXXXX", "XYZ270115C00050000", "NF", "a|b", "a|10=000"],
]
TAGS = [
    *[0, -1, 1, 7, 8, 9, 10, 11, 16, 18, 34, 35, 36, 37, 38, 40, 41, 43, 44, 47, 49, 50, 52, 54],
    *[55, 58, 59, 60, 76, 78, 79, 89, 93, 95, 96, 97, 99, 108, 110, 111, 115, 122, 123, 126, 141],
    *[167, 200, 201, 202, 205, 211, 311, 354, 355, 388, 389, 432, 448, 453, 461, 530, 541, 1084],
    *[1094, 1128, 1138, 5001, 7928, 9140, 9303, 9479, 9618, 9622, "x", "011"],
]


def mutate(random, body, keep=1):
    """Change a few fields of `tag=value|...`, but none of the first `keep`."""
    fields = body.split("|")[:-1]
    for _ in range(random.choice([0, 1, 1, 1, 2, 4])):
        place, choice = random.randrange(keep, len(fields) + 1), random.random()
        if choice < 0.35 or place == len(fields):
            fields.insert(place, f"{random.choice(TAGS)}={random.choice(VALUES)}")
        elif choice < 0.85:
            fields[place] = f"{fields[place].partition('=')[0]}={random.choice(VALUES)}"
        elif choice < 0.95:
            del fields[place]
        else:
            fields.append(fields[place])
    return "".join(f"{field}|" for field in fields)


def scramble(random, data):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(data) + 1)
        piece = random.choice([b"", b"\x01", b"\x0110=", b"8=FIX.4.4\x019=", random.randbytes(3)])
        data[start : start + random.choice([0, 1, 20])] = piece
    return bytes(data)
