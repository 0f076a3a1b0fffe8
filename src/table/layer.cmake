# Only the formulas' arithmetic and HDF5, which may be a serial one: no store, no MPI.
heatsweep_layer(table PUBLIC hs_model PRIVATE deps::hdf5)
set_property(TARGET hs_measure PROPERTY LINK_LIBRARIES hs_table hs_kernel)
set_property(TARGET hs_measure PROPERTY INTERFACE_LINK_LIBRARIES hs_table hs_kernel)
