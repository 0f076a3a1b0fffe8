heatsweep_layer(config PUBLIC hs_model PRIVATE deps::libconfig)
target_link_libraries(hs_campaign PUBLIC hs_config)
