#include "table/options.h"

#include <string.h>

static struct hs_assignments take_list(const struct hs_arguments *arguments, const char *name,
                                       struct hs_reading_arguments *read)
{
    const char *values[HS_MAX_GIVEN];
    const char **texts = read->texts + read->text_count;
    const size_t count = hs_argument_list(arguments, name, values);
    memcpy(texts, values, count * sizeof *texts);
    read->text_count += count;
    return (struct hs_assignments){count, texts};
}

static bool take_choices(const struct hs_arguments *arguments, struct hs_reading *reading,
                         struct hs_error *error)
{
    static const char *const delimiter_names[] = {",", ";", "|", "tab", "space"};
    static const char delimiters[] = ",;|\t ";
    static const char *const axes[] = {"1", "2"};
    int gaps = HS_GAPS_REFUSE;
    int delimiter = -1;
    int axis = -1;
    if (!hs_argument_choice(arguments, "gaps", hs_gaps_names, HS_GAPS_COUNT, &gaps, error) ||
        !hs_argument_choice(arguments, "delimiter", delimiter_names, HS_COUNT(delimiter_names),
                            &delimiter, error) ||
        !hs_argument_choice(arguments, "time-axis", axes, HS_COUNT(axes), &axis, error))
        return false;
    reading->gaps = (enum hs_gaps)gaps;
    reading->delimiter = delimiter < 0 ? '\0' : delimiters[delimiter];
    reading->time_axis = (size_t)axis + 1;
    return true;
}

bool hs_argument_reading(const struct hs_arguments *arguments, struct hs_reading_arguments *read,
                         struct hs_error *error)
{
    struct hs_reading *reading = &read->reading;
    *read = (struct hs_reading_arguments){
        .input = {.path_count = arguments->operand_count, .paths = arguments->operands}};
    reading->columns = take_list(arguments, "column", read);
    reading->scales = take_list(arguments, "scale", read);
    reading->offsets = take_list(arguments, "offset", read);
    reading->periods = take_list(arguments, "period", read);
    reading->sorts = hs_argument(arguments, "sort") != NULL;
    reading->dataset = hs_argument(arguments, "dataset");

    const char *rate = hs_argument(arguments, "rate");
    if (rate && !hs_read_constant("--rate", rate, &reading->rate, error))
        return false;
    if (rate && reading->rate <= 0)
        return HS_REFUSE(error, "--rate is %s, but must be above 0", rate);
    return take_choices(arguments, reading, error) &&
           hs_argument_count(arguments, "skip", &reading->skip, error);
}
