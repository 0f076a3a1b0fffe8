heatsweep_layer(laws PUBLIC hs_kernel)
target_link_libraries(hs_analysis PUBLIC hs_laws)
