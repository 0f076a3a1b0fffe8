heatsweep_layer(advice PUBLIC hs_laws hs_description)
target_link_libraries(heatsweep PRIVATE hs_advice)
