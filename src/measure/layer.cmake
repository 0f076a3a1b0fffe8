# Deferred, since table/layer.cmake comes later and sets the links anew.
cmake_language(DEFER CALL target_link_libraries hs_measure PUBLIC hs_calibrate hs_heat)
