/* Setting a driven potential's clock, whose lanes are its *ticks*. */
#ifndef HS_KERNEL_LANES_CLOCK_H
#define HS_KERNEL_LANES_CLOCK_H

#include "kernel/lanes/interpreter.h"
#include "kernel/potential.h"
#include "kernel/rules.h"

enum dial {
    STARTS_AND_MIDDLES = 1, /* tick n starts step n, and tick LATER + n is its middle */
    STARTS_AND_ENDS,        /* the same, but tick LATER + n ends it */
    NODES,                  /* one tick for each node of one interval */
};

enum {
    LATER = HS_BLOCK_STEPS
};

static void wind(const struct hs_machine *clock, struct hs_clock_setting setting)
{
    double *times = clock->registers[0].lane;
    double *middles = clock->registers[1].lane;
    const double later = setting.dial == STARTS_AND_ENDS ? 1 : 0.5;
    for (int n = 0; n < LATER; n++) {
        const double start = setting.first + n;
        times[n] = start * setting.unit;
        times[LATER + n] = (start + later) * setting.unit;
        middles[n] = middles[LATER + n] = (start + 0.5) * setting.unit;
    }
    for (int node = 0; setting.dial == NODES && node < HS_NODE_COUNT; node++) {
        times[node] = (setting.first + hs_node_share[node]) * setting.unit;
        middles[node] = (setting.first + 0.5) * setting.unit;
    }
    run_machine(clock);
}

/* For steps of length `unit`, from step number `first` on. Costs nothing if it is so already. */
INLINE void set_clock(const struct hs_potential *potential, enum dial dial, int64_t first,
                      double unit)
{
    struct hs_clock_setting *setting = potential->clock_setting;
    if (!potential->is_driven ||
        (setting->dial == (int)dial && setting->first == (double)first && setting->unit == unit))
        return;
    *setting = (struct hs_clock_setting){(int)dial, (double)first, unit};
    wind(&potential->clock, *setting);
}

#endif
