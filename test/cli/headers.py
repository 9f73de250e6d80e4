"""FITS headers that place an image on the sky."""

from astropy.io import fits

PLATE = {"CRPIX1": 70, "CRPIX2": 60, "CRVAL1": 0.01, "CRVAL2": -35, "CD1_1": -3e-4, "CD1_2": 1e-4, "CD2_1": 1e-4}
PLATE |= {"CD2_2": 3e-4}
SYSTEMS = {
    "plain": {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN"},
    "swapped": {"CTYPE1": "DEC--SIN", "CTYPE2": "RA---SIN"},
    "sip": {
        "CTYPE1": "RA---TAN-SIP",
        "CTYPE2": "DEC--TAN-SIP",
        "A_ORDER": 2,
        "B_ORDER": 2,
        "A_2_0": 1e-3,
        "B_1_1": 2e-3,
    },
    "tpv": {"CTYPE1": "RA---TPV", "CTYPE2": "DEC--TPV", "PV1_1": 1.0, "PV2_1": 1.0, "PV1_4": 3.0, "PV2_5": -2.0},
    "galactic": {"CTYPE1": "GLON-TAN", "CTYPE2": "GLAT-TAN"},
}


def spelled(cards, **texts):
    header = fits.Header({key: value for key, value in cards.items() if key not in texts})
    header.extend(fits.Card.fromstring(f"{key:8}= {text:>20}") for key, text in texts.items())
    return header


def odd_skies():
    """Each header, with a plain one that means the same."""
    plain, sip, tpv = (PLATE | SYSTEMS[name] for name in ("plain", "sip", "tpv"))
    scamp = tpv | SYSTEMS["plain"]
    scaled = {key: value for key, value in plain.items() if key[:2] != "CD"} | {"CDELT1": -3e-4, "CDELT2": 3e-4}
    turn = {(1, 1): 0.6, (1, 2): -0.8, (2, 1): 0.8, (2, 2): 0.6}
    return {
        "an old matrix": tuple(scaled | {key % at: turn[at] for at in turn} for key in ("PC%03d%03d", "PC%d_%d")),
        "exponent D": (spelled(plain, CRVAL2="-3.5D+01", CD1_1="-3.0D-4"), plain),
        "exponent D in SIP": (spelled(sip, A_2_0="1.0D-3"), sip),
        "a number in quotes": (plain | {"CRVAL2": "-35"}, plain),
        "PV under TAN": (scamp, tpv),
        "SIP beside PV": (scamp | sip, sip),
        "SIP beside TPV": (sip | tpv, tpv),
        "an unknown unit": (plain | {"CTYPE3": "WAVE", "CUNIT3": "Microns"}, plain),
        "SIP and a step of 0": (sip | {"CTYPE3": "FREQ", "CDELT3": 0.0, "CD3_3": 0.0, "CTYPE4": "STOKES"}, sip),
    }
