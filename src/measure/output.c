#include "measure/output.h"

#include "measure/series.h"

bool hs_measure_into(struct hs_measurement *measurement, const char *path, bool force,
                     struct hs_error *error)
{
    if (!path)
        return hs_measurement_run(measurement, (struct hs_sums_sink){0}, error);
    struct hs_series *series = hs_series_create(path, force, measurement, error);
    const bool ok = series && hs_measurement_run(measurement, hs_series_sink(series), error) &&
                    hs_series_finish(series, error);
    hs_series_free(series);
    return ok;
}
