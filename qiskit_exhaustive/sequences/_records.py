"""Sequences as plain data, for saved results."""

from __future__ import annotations

from typing import Any

from ._families import FAMILIES
from ._involutions import BitFlip, Involution, ReversibleMap, SlotSwap
from ._sequence import GeneratingSequence, _Block, named_sequence


def sequence_record(sequence: GeneratingSequence) -> dict[str, Any]:
    """Return what rebuilds ``sequence``, its way of factoring included."""
    blocks = [
        {
            "kind": block.kind,
            "slots": block.slots,
            "elements": [] if block.kind in FAMILIES else [_record(e) for e in block.elements],
            "descending": block.descending,
        }
        for block in sequence._blocks
    ]
    return {"num_slots": sequence.num_slots, "blocks": blocks, "kept": sequence._kept}


def sequence_from_record(record: dict[str, Any]) -> GeneratingSequence:
    """Undo :func:`sequence_record`."""
    blocks = []
    for block in record["blocks"]:
        kind, slots = block["kind"], tuple(block["slots"])
        if kind in FAMILIES:
            local = named_sequence(kind, len(slots))
        else:
            local = GeneratingSequence(len(slots), map(_element, block["elements"]))
        blocks.append(_Block(kind, slots, local.elements, tuple(block["descending"])))
    return GeneratingSequence._of(record["num_slots"], blocks, record["kept"])


def _record(element: Involution) -> dict[str, Any]:
    if isinstance(element, SlotSwap):
        return {"swap": element.pairs}
    if isinstance(element, BitFlip):
        return {"flip": element.slots}
    return {"map": element.slots, "table": element.table}


def _element(record: dict[str, Any]) -> Involution:
    if "swap" in record:
        return SlotSwap(record["swap"])
    if "flip" in record:
        return BitFlip(record["flip"])
    return ReversibleMap(record["map"], record["table"])
