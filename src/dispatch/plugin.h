/* How srun must start the ranks of an MPI library, so that they find each other. */
#ifndef HS_DISPATCH_PLUGIN_H
#define HS_DISPATCH_PLUGIN_H

/* The value of srun's --mpi for a library with this text from MPI_Get_library_version. */
const char *hs_mpi_plugin_for(const char *library);

/* The same for the library that this program runs with. MPI need not have started. */
const char *hs_mpi_plugin(void);

#endif
