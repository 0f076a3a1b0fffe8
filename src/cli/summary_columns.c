#include "cli/summary_columns.h"

#define NUMBER(name, number)                                                                       \
    {                                                                                              \
        name, .value = (double)(number)                                                            \
    }
#define TRUTH(name, truth)                                                                         \
    {                                                                                              \
        name, .value = (truth), .is_truth = true                                                   \
    }
#define WORD(name, text)                                                                           \
    {                                                                                              \
        name, .word = (text)                                                                       \
    }
#define MEAN(name, spread)                                                                         \
    NUMBER(name "_mean", (spread).mean), NUMBER(name "_mean_se", (spread).mean_se)
#define RMS(name, spread) NUMBER(name "_rms", (spread).rms), NUMBER(name "_rms_se", (spread).rms_se)
#define ENGINE(prefix, cycle)                                                                      \
    NUMBER(prefix "power", (cycle).power), NUMBER(prefix "power_se", (cycle).power_se),            \
        NUMBER(prefix "efficiency", (cycle).efficiency),                                           \
        NUMBER(prefix "efficiency_se", (cycle).efficiency_se)

static void append(struct hs_summary_columns *columns, struct hs_summary_columns more)
{
    struct hs_summary_column *end = columns->at;
    while (end->name)
        end++;
    for (const struct hs_summary_column *column = more.at; column->name; column++)
        *end++ = *column;
}

struct hs_summary_columns hs_reference_columns(const struct hs_point_summary *point)
{
    return (struct hs_summary_columns){{
        MEAN("reference_heat", point->reference.heat),
        NUMBER("reference_heat_sd", point->reference.heat.sd),
        MEAN("reference_work", point->reference.work),
        NUMBER("reference_work_sd", point->reference.work.sd),
        NUMBER("free_energy", point->free_energy.value),
        NUMBER("free_energy_se", point->free_energy.se),
        NUMBER("free_energy_effective_paths", point->free_energy.effective_paths),
        NUMBER("predicted_free_energy", point->predicted_free_energy),
    }};
}

struct hs_summary_columns hs_verdict_columns(const struct hs_point_summary *point)
{
    const struct hs_reference *reference = &point->reference;
    const struct hs_verdict verdict = reference->verdict;
    return (struct hs_summary_columns){{
        TRUTH("free_energy_reliable",
              reference->obeys_jarzynski ? (double)point->free_energy.reliable : NAN),
        TRUTH("reference_resolved", hs_is_resolved(reference)),
        WORD("reference_cause", hs_cause_words[verdict.cause].name),
        NUMBER("reference_refine_needed", verdict.refine ? (double)verdict.refine : NAN),
        NUMBER("reference_failed", reference->failed),
        NUMBER("reference_imbalance_mean", reference->imbalance.mean),
        NUMBER("reference_imbalance_rms", reference->imbalance.rms),
        NUMBER("reference_stiffness_mean", reference->stiffness),
        TRUTH("ramp_shorter_than_dt", reference->verdict.short_ramp),
        NUMBER("start_kT", reference->kT),
    }};
}

struct hs_summary_columns hs_true_model_columns(const struct hs_outputs *outputs,
                                                const struct hs_point_summary *point)
{
    struct hs_summary_columns columns = {0};
    if (outputs->has_kinetic_energy)
        append(&columns, (struct hs_summary_columns){
                             {MEAN("reference_kinetic_energy", point->reference.kinetic_energy)}});
    if (outputs->stroke_count)
        append(&columns, (struct hs_summary_columns){{
                             NUMBER("cycle_period", point->reference.period),
                             ENGINE("reference_cycle_", point->cycle),
                         }});
    return columns;
}

struct hs_summary_columns hs_true_bath_columns(const struct hs_point_summary *point, size_t bath)
{
    return (struct hs_summary_columns){{
        MEAN("reference_bath_heat", point->reference.bath_heat[bath]),
        NUMBER("reference_bath_heat_sd", point->reference.bath_heat[bath].sd),
    }};
}

struct hs_summary_columns hs_true_stroke_columns(const struct hs_point_summary *point,
                                                 size_t stroke)
{
    return (struct hs_summary_columns){{
        MEAN("reference_stroke_heat", point->cycle.heat[stroke]),
        MEAN("reference_stroke_work", point->cycle.work[stroke]),
    }};
}

struct hs_summary_columns hs_rule_columns(const struct hs_point_summary *point,
                                          const struct hs_rule_summary *row)
{
    const struct hs_heat_summary *total = &row->total;
    return (struct hs_summary_columns){{
        NUMBER("paths", point->reference.paths),
        NUMBER("diverged", row->run->diverged),
        NUMBER("max_error_q05", total->max_error[0]),
        NUMBER("max_error_q25", total->max_error[1]),
        NUMBER("max_error_median", total->max_error[HS_MEDIAN]),
        NUMBER("max_error_q75", total->max_error[3]),
        NUMBER("max_error_q95", total->max_error[4]),
        MEAN("final_error", total->final_error),
        RMS("final_error", total->final_error),
        NUMBER("predicted_rms", total->prediction.rms),
        NUMBER("predicted_max_error_median", total->prediction.median_max_error),
        MEAN("heat", total->heat),
        MEAN("work", row->work),
        WORD("law", hs_law_words[total->prediction.status].name),
        TRUTH("round_off", total->round_off),
    }};
}

struct hs_summary_columns hs_further_rule_columns(const struct hs_rule_summary *row)
{
    return (struct hs_summary_columns){{
        MEAN("work_error", row->work_error),
        RMS("work_error", row->work_error),
        NUMBER("predicted_bias", row->total.prediction.bias),
        NUMBER("law_dt_limit", row->total.prediction.dt_limit),
        TRUTH("law_simulated", row->total.prediction.simulated),
    }};
}

struct hs_summary_columns hs_model_columns(const struct hs_outputs *outputs,
                                           const struct hs_rule_summary *row)
{
    struct hs_summary_columns columns = {0};
    if (outputs->has_kinetic_energy)
        append(&columns, (struct hs_summary_columns){{
                             MEAN("kinetic_energy", row->run->kinetic_energy),
                             MEAN("kinetic_error", row->run->kinetic_error),
                             RMS("kinetic_error", row->run->kinetic_error),
                         }});
    if (outputs->stroke_count)
        append(&columns, (struct hs_summary_columns){{ENGINE("cycle_", row->cycle)}});
    return columns;
}

struct hs_summary_columns hs_bath_columns(const struct hs_rule_summary *row, size_t bath)
{
    const struct hs_heat_summary *part = &row->baths[bath];
    return (struct hs_summary_columns){{
        MEAN("bath_heat", part->heat),
        NUMBER("bath_max_error_median", part->max_error[HS_MEDIAN]),
        MEAN("bath_final_error", part->final_error),
        RMS("bath_final_error", part->final_error),
        NUMBER("bath_predicted_rms", part->prediction.rms),
        NUMBER("bath_predicted_bias", part->prediction.bias),
        WORD("bath_law", hs_law_words[part->prediction.status].name),
        NUMBER("bath_law_dt_limit", part->prediction.dt_limit),
        TRUTH("bath_law_simulated", part->prediction.simulated),
        TRUTH("bath_round_off", part->round_off),
    }};
}

struct hs_summary_columns hs_stroke_columns(const struct hs_rule_summary *row, size_t stroke)
{
    return (struct hs_summary_columns){{
        MEAN("stroke_heat", row->cycle.heat[stroke]),
        MEAN("stroke_work", row->cycle.work[stroke]),
    }};
}

void hs_put_summary_cell(FILE *out, const struct hs_summary_column *column, const char *missing,
                         const char *quote)
{
    if (column->word)
        fprintf(out, "%s%s%s", quote, column->word, quote);
    else if (!isfinite(column->value))
        fputs(missing, out);
    else if (column->is_truth)
        fputs(column->value != 0 ? "true" : "false", out);
    else if (column->value == 0)
        fputc('0', out);
    else /* statistics are not read back to the bit, and a fixed precision is much the faster */
        fprintf(out, "%.15g", column->value);
}
