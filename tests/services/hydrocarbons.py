"""Paper 5's multistep program, and the times of a simulation."""

STEPS = "50 C (2.5 min), 5 C/min to 80 C (0.5 min), 10 C/min to 250 C"
NITROGEN = {"gas": "N2", "absolute": True, "outlet": "770 Torr"}


def times_of(frame):
    return frame.set_index("compound")["time_min"]
