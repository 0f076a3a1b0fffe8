# One static library a folder, lowest layer first. A folder includes only those that it links.
function(heatsweep_layer name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.c)
  add_library(hs_${name} STATIC ${sources})
  target_include_directories(hs_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                               ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(hs_${name} ${ARGN})
endfunction()

heatsweep_layer(base PUBLIC m)
heatsweep_layer(model PUBLIC hs_base deps::sleef)
heatsweep_layer(noise PUBLIC hs_base PRIVATE deps::sprng)
heatsweep_layer(kernel PUBLIC hs_model hs_noise)
include(${PROJECT_SOURCE_DIR}/cmake/InstructionSets.cmake)
heatsweep_layer(campaign PUBLIC hs_kernel PRIVATE deps::libconfig)
heatsweep_layer(store PUBLIC hs_campaign PRIVATE deps::hdf5)
heatsweep_layer(dispatch PUBLIC hs_store PRIVATE MPI::MPI_C)
heatsweep_layer(analysis PUBLIC hs_store)
heatsweep_layer(measure PUBLIC hs_store)
heatsweep_layer(slurm PUBLIC hs_campaign)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(heatsweep ${cli_sources})
target_link_libraries(heatsweep PRIVATE hs_dispatch hs_analysis hs_measure hs_slurm)
include(${PROJECT_SOURCE_DIR}/cmake/Starter.cmake)

string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}} ${HEATSWEEP_EXACT_FLAGS})
add_custom_target(hs_version BYPRODUCTS version.c VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          "-DCOMPILER=${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}" "-DFLAGS=${flags}"
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.c -P ${PROJECT_SOURCE_DIR}/cmake/Version.cmake)
target_sources(hs_base PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/version.c)
add_dependencies(hs_base hs_version)

file(GLOB layer_files CONFIGURE_DEPENDS */layer.cmake)
foreach(file IN LISTS layer_files)
  include(${file})
endforeach()
