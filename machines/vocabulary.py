"""The values that several blocks share."""

from enum import Enum


class Modo(Enum):
    """Operating modes."""

    PRED_CMT = "PredCMT"
    CMT = "CMT"
    CMT_RSC = "CMT+RSC"
    CMT_RSCE = "CMT+RSCe"
    RSC = "RSC"
    RSCE = "RSCe"
    CMTE = "CMTe"
    CMTE_RSC = "CMTe+RSC"
    CMTE_RSCE = "CMTe+RSCe"
    GESTIONE_ERRORI = "Gestione_Errori"
    TEST = "Test"
    ATTESA = "Attesa"
    INSERZIONE_SSB = "Inserzione_SSB"
    MANOVRA = "Manovra"
    SPINTA_MS = "Spinta_MS"
    COMP_AP = "Comp_AP"
    ATTESA_CALIBRAZIONE = "Attesa_calibrazione"
    MISURA_DIAMETRI = "Misura_diametri"
    MODIFICA_DIAMETRI = "Modifica_diametri"


class Codice(Enum):
    """Track-circuit codes. AC is the absence of a code."""

    AC = "AC"
    C75 = "75"
    C120 = "120"
    C120_STAR = "120*"
    C120_TWO_STARS = "120**"
    C180 = "180"
    C180_STAR = "180*"
    C270 = "270"
    C270_STAR = "270*"
    C270_TWO_STARS = "270**"


class Grado(Enum):
    """Braking grades of the line."""

    NON_NOTO = "Non Noto"
    IA_A = "Ia_A"
    IA_B = "Ia_B"
    IA_C = "Ia_C"
    IA_D = "Ia_D"
    IA_E = "Ia_E"
    IA_F = "Ia_F"
    I = "I"  # noqa: E741
    II = "II"
    III = "III"
    IV = "IV"
    V = "V"
    VI = "VI"
    VII = "VII"
    VIII = "VIII"
    IX = "IX"


class Scelta(Enum):
    """A yes-or-no configuration value."""

    SI = "SI"
    NO = "NO"


# Other spellings that files may use for a value.
SYNONYMS = {"Predisposizione CMT": "PredCMT"}
