# find_package(heatsweep) defines the target heatsweep::heatsweep.
include("${CMAKE_CURRENT_LIST_DIR}/heatsweep-targets.cmake")
