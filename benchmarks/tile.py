"""Joins copies of a grid into a larger one, for runs at the limit on size.

    python tile.py CASE.raw CASE.dyr COPIES OUT        writes OUT.raw and OUT.dyr

It is for revision 33 files whose bus numbers have six digits, such as Texas7k, since any such number is taken for a bus. A line
joins each copy's reference bus to the next one's, and only the first stays a reference.
"""
import re
import sys

# The sections with buses in them, by their place in the file: from buses to transformers, and switched shunts.
COPIED = {0, 1, 2, 3, 4, 5, 16}
BUSES, BRANCHES = 0, 4
TIE_REACTANCE_PU = 0.05


def main(raw, dyr, copies, out):
    with open(raw, encoding="latin-1") as file:
        lines = file.readlines()
    sections = re.split(r"(?m)^( *0 */.*\n)", "".join(lines[3:]))
    buses = [line.split(",") for line in sections[0].splitlines()]
    places = {bus[0].strip(): k for k, bus in enumerate(buses)}
    reference = next(bus[0].strip() for bus in buses if bus[3].strip() == "3")

    def renumbered(text, copy):
        return re.sub(r"(?<![\d.])\d{6}(?![\d.])",
                      lambda word: str(100_000 + copy * len(buses) + places[word[0]]) if word[0] in places else word[0], text)

    for k in COPIED:
        texts = [renumbered(sections[2 * k], copy) for copy in range(copies)]
        if k == BUSES:
            texts[1:] = [re.sub(r"(?m)^((?:[^,\n]*,){3}) *3,", r"\g<1>2,", text) for text in texts[1:]]
        if k == BRANCHES:
            texts += [f"{renumbered(reference, copy - 1)},{renumbered(reference, copy)},'T',0,{TIE_REACTANCE_PU},0\n"
                      for copy in range(1, copies)]
        sections[2 * k] = "".join(texts)
    with open(out + ".raw", "w", encoding="latin-1") as file:
        file.write("".join(lines[:3] + sections))
    with open(dyr, encoding="latin-1") as source, open(out + ".dyr", "w", encoding="latin-1") as file:
        records = source.read()
        file.writelines(renumbered(records, copy) + "\n" for copy in range(copies))


main(sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4])
