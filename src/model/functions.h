/* The elementary functions of one number, with the same bits on every machine: SLEEF's
 * deterministic variants. kernel/lanes/simd.h names their vector twins; only exp has none. */
#ifndef HS_MODEL_FUNCTIONS_H
#define HS_MODEL_FUNCTIONS_H

#include <math.h>
#include <sleef.h>

#include "base/error.h"

/* sleef.h hides these from code that is not itself compiled for FMA. */
#ifndef FP_FAST_FMA
double Sleef_finz_expd1_u10purecfma(double x);
double Sleef_finz_logd1_u10purecfma(double x);
double Sleef_finz_powd1_u10purecfma(double x, double y);
double Sleef_finz_sind1_u35purecfma(double x);
double Sleef_finz_cosd1_u35purecfma(double x);
double Sleef_finz_tanhd1_u35purecfma(double x);
double Sleef_finz_atan2d1_u35purecfma(double y, double x);
#endif

#define hs_exp Sleef_finz_expd1_u10purecfma
#define hs_log Sleef_finz_logd1_u10purecfma
#define hs_pow Sleef_finz_powd1_u10purecfma
#define hs_sin Sleef_finz_sind1_u35purecfma
#define hs_cos Sleef_finz_cosd1_u35purecfma
#define hs_tanh Sleef_finz_tanhd1_u35purecfma
#define hs_atan2 Sleef_finz_atan2d1_u35purecfma

/* Refuses a processor on which these would be illegal instructions. */
static inline bool hs_require_functions(struct hs_error *error)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("fma"))
        return HS_REFUSE(error, "this processor has no FMA instructions, so it can run only "
                                "polynomials, from a fixed or normal x0");
#endif
    (void)error;
    return true;
}

#endif
