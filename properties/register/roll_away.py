"""The live requirements of Roll-Away (RFI TC.PATC SR CM 03 M 78 H, 2.2), in our own words."""

from properties.register.entry import Requirement

REQUIREMENTS = (
    Requirement("UC8.31", "No mode switches off the standstill and Roll-Away checks."),
    Requirement(
        "UC8.32",
        "Each vehicle sets its own standstill speed and its own allowance for creeping.",
        parameters=("Param_TF_v", "Param_TF_s"),
    ),
    Requirement("UC8.34", "Any speed below Param_TF_v counts as standstill, TF."),
    Requirement(
        "V3A8.3",
        "A train that creeps Param_TF_s from rest, without ever reaching Param_TF_v, gets a "
        "Roll-Away error.",
    ),
    Requirement(
        "V3A8.4", "The distance crept is forgotten at each error, and on reaching Param_TF_v."
    ),
)
