#include "table/reading.h"

#include <stdio.h>
#include <string.h>

const char *const hs_gaps_names[HS_GAPS_COUNT] = {"refuse", "skip", "bridge"};

int hs_channel_named(const struct hs_channels *channels, const char *name)
{
    for (size_t c = 0; c < channels->count; c++)
        if (strcmp(channels->names[c], name) == 0)
            return (int)c;
    return -1;
}

static bool is_bookkeeping(const char *name)
{
    return strcmp(name, "t") == 0 || strcmp(name, "frame") == 0 || strcmp(name, "id") == 0;
}

static bool add_channel(struct hs_channels *channels, const char *name, struct hs_error *error)
{
    if (channels->count == HS_MAX_CHANNELS)
        return HS_REFUSE(error, "--column names more than the limit of %d quantities",
                         HS_MAX_CHANNELS);
    snprintf(channels->names[channels->count++], HS_NAME_SIZE, "%s", name);
    return true;
}

bool hs_channels_list(struct hs_channels *channels, const char *const *positions, size_t count,
                      const struct hs_reading *reading, struct hs_error *error)
{
    *channels = (struct hs_channels){.position_count = count};
    for (size_t i = 0; i < count; i++) {
        if (is_bookkeeping(positions[i]) || hs_channel_named(channels, positions[i]) >= 0)
            return HS_REFUSE(error, "'%s' is taken, so it cannot name a coordinate", positions[i]);
        if (!add_channel(channels, positions[i], error))
            return false;
    }
    for (size_t i = 0; i < reading->columns.count; i++) {
        char name[HS_NAME_SIZE];
        if (!hs_split_assignment("--column", reading->columns.texts[i], name, error))
            return false;
        if (!is_bookkeeping(name) && hs_channel_named(channels, name) < 0 &&
            !add_channel(channels, name, error))
            return false;
    }
    struct hs_conversions unused;
    return hs_find_conversions(&unused, channels, reading, error);
}

enum setting {
    SCALE,
    OFFSET,
    PERIOD,
};

static bool set(struct hs_conversions *conversions, const struct hs_channels *channels,
                enum setting setting, const char *text, struct hs_error *error)
{
    const char *option = (const char *[]){"--scale", "--offset", "--period"}[setting];
    char name[HS_NAME_SIZE];
    const char *formula = hs_split_assignment(option, text, name, error);
    if (!formula)
        return false;
    const int channel = hs_channel_named(channels, name);
    if (channel < 0 && (strcmp(name, "t") != 0 || setting == PERIOD))
        return HS_REFUSE(error, "%s names '%s', which is not %s%s or a control of --column", option,
                         name, channels->position_count > 1 ? "a coordinate" : channels->names[0],
                         setting == PERIOD ? "" : ", t");
    struct hs_conversion *conversion =
        channel < 0 ? &conversions->time : &conversions->channel[channel];
    double *value =
        (double *[]){&conversion->scale, &conversion->offset, &conversion->period}[setting];
    if (!hs_read_constant(option, formula, value, error))
        return false;
    conversion->has_scale |= setting == SCALE;
    conversion->has_period |= setting == PERIOD;
    if (conversion->scale == 0 || conversions->time.scale < 0)
        return HS_REFUSE(error, "--scale is '%s', but must not be 0, nor negative for t", text);
    return conversion->period >= 0 ||
           HS_REFUSE(error, "--period is '%s', but must not be negative", text);
}

bool hs_find_conversions(struct hs_conversions *conversions, const struct hs_channels *channels,
                         const struct hs_reading *reading, struct hs_error *error)
{
    const struct hs_assignments lists[] = {reading->scales, reading->offsets, reading->periods};
    conversions->time = (struct hs_conversion){.scale = 1};
    for (size_t c = 0; c < HS_MAX_CHANNELS; c++)
        conversions->channel[c] = conversions->time;
    for (enum setting setting = SCALE; setting <= PERIOD; setting++)
        for (size_t i = 0; i < lists[setting].count; i++)
            if (!set(conversions, channels, setting, lists[setting].texts[i], error))
                return false;
    return true;
}
