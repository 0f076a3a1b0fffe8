/* All that the error laws know of a system: averages of its forces' derivatives along a run, and
 * the time scales that say how far to trust them. None depends on dt or on the sensor.
 *
 * Each heat is the integral of a *field* A along the path. For the total, A is the force; for one
 * bath, it is that coordinate's force alone. J_ij is the derivative of A_i by coordinate j. */
#ifndef HS_LAWS_AVERAGES_H
#define HS_LAWS_AVERAGES_H

#include "laws/driving.h"
#include "laws/linear.h"
#include "laws/prediction.h"

enum {
    HS_HIGHEST_ORDER = 7,                      /* of a rule's error, in powers of the increment */
    HS_ORDER_COUNT = HS_HIGHEST_ORDER / 2 + 1, /* 2, 3, 5 and 7 */
    HS_PAIR_COUNT = HS_MAX_COORDINATES * (HS_MAX_COORDINATES + 1) / 2,
    HS_MAX_FIELDS = HS_MAX_COORDINATES + 2,
};

enum hs_end {
    HS_START,
    HS_FINISH,
    HS_END_COUNT,
};

/* A zeroed one vanishes identically. */
struct hs_average {
    double value; /* NaN if it varies and there is no distribution */
    bool varies;  /* with the coordinates, so that it needs the right distribution */
};

/* `warm` is weighted by each kT that its law multiplies it with, since kT may change. */
struct hs_weighted {
    struct hs_average plain, warm;
};

/* P(z) = z . (z . grad)^(p - 1) A, where z_i is normal with the variance D_i = kT_i / friction_i.
 * For one coordinate, P is -z^p times the pth derivative of H. */
struct hs_order {
    unsigned coordinates;                   /* those in P, one bit each; 0 if it vanishes */
    bool too_large;                         /* to be worked out */
    struct hs_average part[HS_ORDER_COUNT]; /* variances of its Hermite parts: p, p - 2, ... */
    struct hs_average plain;                /* part[0] with every D_i set to 1 */
    struct hs_average next;                 /* part[0] of the order p + 1 */
    struct hs_average stiff;                /* part[0] times the local relaxation rate */
    struct hs_average coefficient;          /* of z^p, for one coordinate */
    /* In coloured noise only: */
    struct hs_average swift; /* part[0] times hs_swift_power of what is left of <v^2> */
    struct hs_average skew;  /* P's mean at the third cumulants of z */
    struct hs_average rush[HS_END_COUNT]; /* the square of P's integral while a start relaxes */
    /* Of the function whose gradient is P's linear part. */
    struct hs_average end_mean[HS_END_COUNT], end_square[HS_END_COUNT], end_change;
};

struct hs_field_end {
    struct hs_average square, slope, slope_square; /* of A_i and J_ii */
};

/* How a quantity differs between the paths at one instant. */
struct hs_variation {
    struct hs_average square, squared_mean;
    struct hs_average gradient_square; /* summed with each D_i */
};

struct hs_field_component {
    struct hs_weighted slope; /* J_ii */
    struct hs_average slope_square;
    struct hs_weighted change_square, slope_change; /* of A_i and J_ii with t */
    struct hs_variation slope_change_variation;
    struct hs_average acceleration_square; /* the second derivative of A_i by t */
    struct hs_field_end ends[HS_END_COUNT];
};

struct hs_field_averages {
    struct hs_order orders[HS_ORDER_COUNT];
    struct hs_field_component components[HS_MAX_COORDINATES];
    /* The squares of (J_ij + J_ji) / 2 and of the curl B_ij = J_ji - J_ij, by hs_pair. */
    struct hs_weighted strain[HS_PAIR_COUNT], curl[HS_PAIR_COUNT];
    bool has_curl;
    struct hs_average curl_square, curl_next; /* summed with D_i D_j; the same of its gradient */
    /* With the drift b, the sums of D_j B_ji db_i/dx_j and of D_j b_i dB_ji/dx_j. */
    struct hs_average circulation, uneven_circulation;
};

struct hs_coordinate_end {
    struct hs_average kT, force_square, speed_square;
};

struct hs_coordinate_averages {
    double friction, mass;
    struct hs_average kT, speed_square;
    struct hs_average stiffness;        /* -dF_i/dx_i */
    struct hs_average stiffness_square; /* with its couplings to the other coordinates */
    struct hs_average push_square;      /* F_i^2 + kT dF_i/dx_i, which is 0 in equilibrium */
    struct hs_coordinate_end ends[HS_END_COUNT];
};

struct hs_averages {
    enum hs_law_status obstacle;     /* to every law, or HS_LAW_APPLIES */
    enum hs_law_status distribution; /* why the averages that vary are unsound, or the same */
    bool is_simulated;
    bool is_boltzmann; /* so it holds only for nearly white noise */
    bool starts_relaxed;
    double entropy_rate; /* that the driving produces, which Boltzmann's distribution leaves out */
    struct hs_average power_square; /* of dH/dt */
    struct hs_driving driving;
    struct hs_linear
        *linear; /* if the forces are linear and static, and the run is mostly steady */
    size_t coordinate_count, field_count;
    struct hs_coordinate_averages coordinates[HS_MAX_COORDINATES];
    int applied_field; /* that of the applied force alone; 0 if there is none */
    /* The total, each bath if there are several, and the applied force. */
    struct hs_field_averages fields[];
};

/* For i <= j. */
static inline size_t hs_pair(size_t i, size_t j)
{
    return j * (j + 1) / 2 + i;
}

static inline int hs_order_index(int p)
{
    return (p - 1) / 2;
}

/* The power of the velocity's variance that an order's error goes with, in coloured noise. */
static inline int hs_swift_power(int p)
{
    return p == 2 ? 1 : p + 1;
}

static inline bool hs_vanishes(struct hs_average average)
{
    return average.value == 0 && !average.varies;
}

#endif
