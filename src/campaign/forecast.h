/* What the equations tell of a run before it starts. Points are examined one by one, and each kind
 * of doubt becomes one warning, about the point at which it is worst. */
#ifndef HS_CAMPAIGN_FORECAST_H
#define HS_CAMPAIGN_FORECAST_H

#include "campaign/campaign.h"
#include "campaign/reach.h"

enum hs_doubt {
    HS_DOUBT_SHAPE,
    HS_DOUBT_START,
    HS_DOUBT_ROUNDING,
    HS_DOUBT_TIME_SCALE,
    HS_DOUBT_LENGTH_SCALE,
    HS_DOUBT_STIFFNESS,
    HS_DOUBT_MASS,
    HS_DOUBT_LAST_JUMP,
    HS_DOUBT_FEEDBACK,
    HS_DOUBT_COUNT,
};

struct hs_forecast {
    struct hs_campaign *campaign;
    size_t longest_dt; /* its position on the axis */
    struct {
        double severity; /* 0 for no doubt */
        char sentence[512];
    } worst[HS_DOUBT_COUNT];
};

struct hs_forecast hs_forecast_begin(struct hs_campaign *campaign);

/* Examines every dt at these positions on the other axes. The equations are those of that point. */
bool hs_forecast_point(struct hs_forecast *forecast, const struct hs_equations *equations,
                       const struct hs_start_range *start, const size_t positions[HS_MAX_AXES],
                       struct hs_error *error);

/* Adds the warnings to the campaign. */
bool hs_forecast_warn(const struct hs_forecast *forecast, struct hs_error *error);

#endif
