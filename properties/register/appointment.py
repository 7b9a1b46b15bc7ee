"""The live requirements of the appointment (change sheet RFI_SSB_182_01), in our own words."""

from properties.register.entry import Requirement

_WINDOW = (
    "The sheet does not say how a window is kept. Ours expires once, and a PI with an empty DAPP "
    "ends the chain."
)

REQUIREMENTS = (
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-0024",
        "Under Riarmo NO, overrunning DAPP + TOLL without a new PI or Tag, in SSC or "
        "Pred_SSC_Attivo, is a vital error.",
        stand_in=_WINDOW,
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX1",
        "Each vehicle sets whether a braking for a missed PI can be lifted on the move.",
        parameters=("Riarmo",),
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX2",
        "Each vehicle sets whether that braking is lifted by the unit or by the driver.",
        parameters=("Tipo_Riarmo",),
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX3",
        "Each vehicle sets whether the driver sees an icon for a missed PI.",
        parameters=("Vis_Ico_attesa_PI",),
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX4",
        "Under Riarmo SI, overrunning DAPP + TOLL in SSC or Pred_SSC_Attivo is only a non-vital "
        "error, Attesa_PI: the train is braked and waits for a PI, with the icon on if enabled.",
        partial="If a second window expires in the very cycle in which TF ends an earlier wait, "
        "SyRS-XX5 comes first: both errors are raised, but no new wait or braking starts.",
        stand_in="We lack ECM_SSB_002, which defines the non-vital error; ours lasts one cycle. "
        f"{_WINDOW}",
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX5",
        "A train that comes to a stand while it still waits for a PI gets the vital error, "
        "Attesa_PI; the wait ends and recovery is requested.",
        stand_in="The recovery is in a document that we lack; we prove its request. TF counts "
        "from the cycle after the one in which the wait began.",
    ),
    Requirement(
        "SSB_SSC-STM_GPI-SyRS-XX6",
        "A signal's PI in the right direction and sequence, at most 150 m into the braking, ends "
        "the wait and requests a recovery of the kind that Tipo_Riarmo sets.",
        partial="The table of SyRS-0028 is missing, so its verdict is the inputs Direzione_OK and "
        "Sequenza_OK. A PI that is read in the cycle of TF does not rearm, as SyRS-XX5 comes "
        "first.",
    ),
)
