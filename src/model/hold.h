/* What a measured control does between two rows. */
#ifndef HS_MODEL_HOLD_H
#define HS_MODEL_HOLD_H

enum hs_hold {
    HS_SMOOTH,   /* it moves evenly */
    HS_FORWARD,  /* it keeps a row's value until the next row */
    HS_BACKWARD, /* it has had a row's value since the row before */
    HS_HOLD_COUNT,
};

#endif
