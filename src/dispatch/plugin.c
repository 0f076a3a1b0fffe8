#include "dispatch/plugin.h"

#include <mpi.h>
#include <stdbool.h>
#include <string.h>

const char *hs_mpi_plugin_for(const char *library)
{
    if (strstr(library, "CRAY MPICH"))
        return "cray_shasta";
    /* MPICH and its kin (Intel MPI, MVAPICH) speak PMI-2, unless they were configured otherwise. */
    const bool is_mpich =
        strstr(library, "MPICH") || strstr(library, "Intel(R) MPI") || strstr(library, "MVAPICH");
    const bool has_pmix = strstr(library, "--with-pmi=pmix") || strstr(library, "--with-pmix=");
    return is_mpich && !has_pmix ? "pmi2" : "pmix";
}

const char *hs_mpi_plugin(void)
{
    char library[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(library, &length);
    return hs_mpi_plugin_for(library);
}
