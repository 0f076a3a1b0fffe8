/* The former name of dispatch/speed.h. */
#include "dispatch/speed.h"
#define hs_calibrate hs_measure_speed
