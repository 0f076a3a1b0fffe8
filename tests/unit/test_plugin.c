/* Which of srun's plugins starts which MPI library. */
#include "check.h"
#include "dispatch/plugin.h"

static void each_library_has_its_plugin(void **state)
{
    (void)state;
    static const struct {
        const char *library, *plugin;
    } cases[] = {
        {"Open MPI v4.1.4, package: Debian OpenMPI, ident: 4.1.4", "pmix"},
        {"MPICH Version:\t4.0.2\nMPICH configure:\t--with-slurm=/usr --with-pm=hydra\n", "pmi2"},
        {"MPICH Version:\t4.2.0\nMPICH configure:\t--with-pmix=/usr --with-ucx=/usr\n", "pmix"},
        {"Intel(R) MPI Library 2021.9 for Linux* OS\n", "pmi2"},
        {"MVAPICH2 Version      :\t2.3.7\n", "pmi2"},
        {"MPI VERSION    : CRAY MPICH version 8.1.25\n", "cray_shasta"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_string_equal(hs_mpi_plugin_for(cases[i].library), cases[i].plugin);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_library_has_its_plugin)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
