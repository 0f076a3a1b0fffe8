#include "heat/totals.h"

struct hs_method hs_method_for(const struct hs_energy *energy, int rule, bool all_rules)
{
    struct hs_error unused;
    struct hs_method method = {
        .energy = energy, .rule = rule, .trapezoid = hs_rule_named("trapezoid", &unused)};
    for (int other = 0; other < HS_RULE_COUNT; other++) {
        method.uses[other] = all_rules && other < HS_DEFAULT_RULE_COUNT;
        if (hs_rules[other].exact_degree > hs_rules[method.highest].exact_degree)
            method.highest = other;
    }
    method.uses[rule] = method.uses[method.highest] = true;
    method.uses[method.trapezoid] |= energy->dependence[HS_WORK].is_driven;
    method.uses[HS_EXTRAPOLATED] |= energy->gradient.coordinate_count > 1;
    /* The loops are told by the distance from the rule that they correct. */
    method.uses[HS_SIMPSON_LIKE] |= method.uses[HS_EXTRAPOLATED];
    return method;
}

struct hs_totals *hs_totals_create(const struct hs_method *method, struct hs_error *error)
{
    const struct hs_gradient *gradient = &method->energy->gradient;
    const bool has_details =
        gradient->has_jumps || method->energy->has_inertia || hs_knows_sensor(method);
    const size_t own = sizeof(struct hs_totals) + hs_sum_count(gradient) * sizeof(struct hs_total);
    const size_t waiting =
        (HS_HISTORY + HS_SETTLED_TOGETHER) * (gradient->variable_count + 1) * sizeof(double);
    const size_t details =
        sizeof(struct hs_details) + gradient->coordinate_count * sizeof(struct hs_motion);
    char *memory = hs_allocate(1, own + waiting + (has_details ? details : 0), error);
    struct hs_totals *totals = (void *)memory;
    if (totals) {
        totals->waiting = (void *)(memory + own);
        totals->details = has_details ? (void *)(memory + own + waiting) : NULL;
    }
    return totals;
}
