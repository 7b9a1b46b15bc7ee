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


# The documents' other spellings of a value. One counts only where it is not a value itself.
SYNONYMS = {
    "PredCMT": ("Predisposizione CMT",),
    "CMT+RSC": ("RSC+CMT",),
    "INIZIALE": ("STATO INIZIALE",),
    "FRENATURA": ("STATO FRENATURA",),
    "RIARMO": ("STATO RIARMO",),
    "consistenti": ("Dati consistenti", "consistente"),
    "parziali": ("Dati parziali", "parziale"),
    "CT": ("corretto tracciato",),
    "DV": ("deviata",),
    "CT+AvvDV": ("corretto tracciato con avviso di deviata",),
    "Segnale": ("PI di segnale",),
    "Neutro": ("valore neutro",),
    "Nessun Vincolo": ("Non Noto", "No Limiti", "Attesa Dato", "Attesa Dati"),
    "fuori_tolleranza": ("segnale fuori tolleranza", "segnali fuori tolleranza"),
    "distacco_alim": ("distacco cavo di alimentazione", "distacco cavo alimentazione"),
    "distacco_dati": ("distacco cavo dati",),
    "incollaggio": ("incollaggi", "incollaggio di un canale"),
    "rumore": ("rumori",),
    "assorbimento": ("assorbimento anomalo", "assorbimento anomalo di corrente"),
    "aderente": ("aderenza",),
    "pattinamento": ("pattinamenti",),
    "slittamento": ("slittamenti",),
    "magnetico": ("magnetici",),
    "ottico": ("ottici",),
}

# The documents' other names for a signal. Inib_TT stands for both flags.
OTHER_NAMES = {
    "Modo_Operativo": ("Modalità operativa", "M.O."),
    "Codice_RSC": ("Codici_RSC_Filtrati", "Codice_RSC_Filtrato", "Codici_RSC"),
    "V_ESECUZIONE": ("Ve",),
    "Inib_TT_RSC": ("Inibit_TT_RSC", "Inib_TT", "Inibizione Train Trip"),
    "Inib_TT_CMT": ("Inibit_TT_CMT", "Inib_TT", "Inibizione Train Trip"),
    "P_RIC": ("tasto RIC", "pulsante RIC"),
    "L_RIC": ("lampada RIC",),
    "Fine_Rec_Emerg": ("Fine procedura di recupero",),
    "TF": ("Treno Fermo",),
    "TT": ("Taglio Trazione",),
    "Proc_Emerg": ("Procedura Frenatura di Emergenza",),
    "Rec_Proc_Emerg": ("Procedura Recupero Frenatura di Emergenza",),
    "DAPP": ("Distanza Appuntamento",),
    "TOLL": ("Tolleranza Appuntamento",),
    "v": ("velocità corrente", "velocità stimata"),
    "s": ("spazio percorso",),
    "v_reale": ("true speed", "velocità reale"),  # ours, of properties/odometry/true_train.toml
    "Stot": ("spazio percorso totale",),
    "v1d": ("VGIT1",),
    "v2d": ("VGIT2",),
    "Errore_Fatale_Odometria": ("errore fatale",),
    "Ora": ("ora corrente", "Orologio"),
    "PdC": ("PdM",),
    "G_GDF_ATTUALE": ("GDF_ATTUALE",),
    "Tx": ("Tempo di allerta",),
    "Obiettivo_Rango": ("VelocitàObiettivoRango", "vor"),
    "Obiettivo_Rango_Allerta": ("vorA",),
    "Obiettivo_Rango_Emergenza": ("vorP",),
    "Obiettivo_Rango_Distanza": ("DRango",),
    "Obiettivo_Rango_Pendenza": ("PendenzaRango",),
    "Obiettivo_Gdf": ("VelocitàObiettivoGdf", "VOGDF"),
    "Obiettivo_Gdf_Allerta": ("VOGDFA",),
    "Obiettivo_Gdf_Emergenza": ("VOGDFP",),
    "Obiettivo_Gdf_Distanza": ("DGdf",),
    "Obiettivo_Gdf_Pendenza": ("PendenzaGdf",),
    "Tetto_Rango": ("VelocitàTettoRango",),
    "Tetto_Gdf": ("VelocitàTettoGdf",),
    "Tetto_Riduzione": ("VelocitàTettoRiduzioneV", "VelocitàTettoRiduzione"),
}
