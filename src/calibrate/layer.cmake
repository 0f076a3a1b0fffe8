find_path(cminpack_INCLUDE_DIR cminpack.h PATH_SUFFIXES cminpack-1)
heatsweep_find(cminpack cminpack.h cminpack libcminpack-dev)
heatsweep_layer(calibrate PUBLIC hs_description hs_kernel PRIVATE deps::cminpack)
target_link_libraries(heatsweep PRIVATE hs_calibrate)
