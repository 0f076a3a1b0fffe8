#include "laws/prediction.h"

const struct hs_law_words hs_law_words[HS_LAW_STATUS_COUNT] = {
    [HS_LAW_APPLIES] = {"applies", "the law applies"},
    [HS_LAW_EXACT] = {"exact", "exact for this potential, at any dt"},
    [HS_LAW_UNKNOWN] = {"unknown", "no law is known for this rule and system"},
    [HS_LAW_NOT_SMOOTH] = {"not_smooth", "the potential has a kink, or too large a formula"},
    [HS_LAW_SENSOR] = {"sensor", "the sensor's noise is as wide as the potential's features"},
    [HS_LAW_COLOURED_NOISE] = {"coloured_noise", "the noise is too slow for so uneven a stiffness"},
    [HS_LAW_NOT_CONFINING] = {"not_confining", "the potential does not confine, or kT is 0"},
    [HS_LAW_COARSE_REFERENCE] = {"coarse_reference", "the true heat is not resolved within dt"},
    [HS_LAW_FAST_DRIVING] = {"fast_driving", "the driving is too fast for the laws"},
    [HS_LAW_NOT_RELAXED] = {"not_relaxed", "the run is too short for the laws' averages"},
    [HS_LAW_DT_TOO_LARGE] = {"dt_too_large", "dt is not small against the relaxation time"},
    [HS_LAW_JUMPS] = {"jumps", "the potential or the force jumps"},
    [HS_LAW_FEEDBACK] = {"feedback", "a controller acts on the particle"},
    [HS_LAW_NOT_SIMULATED] = {"not_simulated", "the averages would need too much simulation"},
    [HS_LAW_UNRESOLVED] = {"unresolved", "the reference is not resolved"},
};
