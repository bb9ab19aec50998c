"""The anchors' condition names, and which of them an item can have."""

PAPER_ANCHORS = ("anchor_distortion", "anchor_interference", "anchor_artifacts")
NAMES = (*PAPER_ANCHORS, "anchor_lp35", "anchor_lp70")

LOW_PASS_EDGES_HZ = {"anchor_lp35": (3500, 4000), "anchor_lp70": (7000, 8000)}
"""Where each low-pass anchor's pass band ends and its stop band starts."""


def why_impossible(name: str, rate: int, *, has_interference: bool = True) -> str | None:
    """Tell whether an anchor can be made, without reading any audio.

    Parameters
    ----------
    name : str
        The anchor's name, which should be one of `NAMES`.
    rate : int
        The item's sample rate in Hz. "anchor_lp35" needs at least 8,000 and "anchor_lp70" 16,000.
    has_interference : bool, default True
        Whether the item has sources other than the target, which "anchor_interference" needs.

    Returns
    -------
    str or None
        The cause and the remedy if the anchor cannot be made, and otherwise None.

    Examples
    --------
    >>> import anchors
    >>> [name for name in anchors.NAMES if anchors.why_impossible(name, 8000, has_interference=False)]
    ['anchor_interference', 'anchor_lp70']
    """
    if name not in NAMES:
        return f"There is no anchor named {name!r}. Choose from {', '.join(NAMES)}."
    if name == "anchor_interference" and not has_interference:
        return f"{name} needs the other sources of the mixture. Give them, or leave this anchor out."
    if name in LOW_PASS_EDGES_HZ:
        pass_hz, stop_hz = LOW_PASS_EDGES_HZ[name]
        if rate < 2 * stop_hz:
            return (
                f"{name} keeps all below {pass_hz} Hz, so at a sample rate of {rate} Hz it would sound like "
                f"the reference. Use audio at {2 * stop_hz} Hz or more, or leave this anchor out."
            )
    return None
