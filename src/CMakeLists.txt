# One static library a folder, lowest layer first. A folder includes only those that it links.
function(heatsweep_layer name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.c)
  add_library(hs_${name} STATIC ${sources})
  target_include_directories(hs_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                               ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(hs_${name} ${ARGN})
endfunction()

heatsweep_layer(base PUBLIC m)
string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}} ${HEATSWEEP_EXACT_FLAGS})
add_custom_target(hs_version BYPRODUCTS version.c VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          "-DCOMPILER=${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}" "-DFLAGS=${flags}"
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.c -P ${PROJECT_SOURCE_DIR}/cmake/Version.cmake)
target_sources(hs_base PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/version.c)
add_dependencies(hs_base hs_version)

heatsweep_layer(model PUBLIC hs_base deps::sleef)
heatsweep_layer(config PUBLIC hs_model PRIVATE deps::libconfig)
heatsweep_layer(kernel PUBLIC hs_model)
include(${PROJECT_SOURCE_DIR}/cmake/InstructionSets.cmake)

heatsweep_layer(table PUBLIC hs_model PRIVATE deps::hdf5 deps::zlib)
foreach(name libzip matio)
  if(TARGET deps::${name})
    string(TOUPPER ${name} upper)
    target_link_libraries(hs_table PRIVATE deps::${name})
    target_compile_definitions(hs_table PRIVATE HS_HAS_${upper})
  endif()
endforeach()
heatsweep_layer(description PUBLIC hs_config hs_table)
heatsweep_layer(heat PUBLIC hs_kernel)
heatsweep_layer(calibrate PUBLIC hs_description hs_heat PRIVATE deps::cminpack)
heatsweep_layer(measure PUBLIC hs_calibrate)
heatsweep_layer(laws PUBLIC hs_kernel)
heatsweep_layer(advice PUBLIC hs_laws hs_description)

# The Python package's own copy of the library: the queries, with every format and no SPRNG.
add_library(heatsweep_python MODULE api/about.c api/caller.c api/query.c)
target_link_libraries(heatsweep_python PRIVATE hs_measure hs_advice)
target_link_options(heatsweep_python PRIVATE $<$<NOT:$<BOOL:${HEATSWEEP_SANITIZE}>>:LINKER:-z,defs>)
set_target_properties(heatsweep_python PROPERTIES OUTPUT_NAME heatsweep-python
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)

# The layers above use of the kernel only what needs no SPRNG.
if(HEATSWEEP_PYTHON_ONLY)
  return()
endif()
heatsweep_layer(noise PUBLIC hs_base PRIVATE deps::sprng)
target_link_libraries(hs_kernel PUBLIC hs_noise)
heatsweep_layer(campaign PUBLIC hs_kernel hs_config)
heatsweep_layer(precision PUBLIC hs_campaign)
heatsweep_layer(store PUBLIC hs_campaign PRIVATE deps::hdf5)
heatsweep_layer(dispatch PUBLIC hs_store PRIVATE MPI::MPI_C)
heatsweep_layer(analysis PUBLIC hs_store hs_laws)
heatsweep_layer(slurm PUBLIC hs_campaign)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(heatsweep ${cli_sources})
target_link_libraries(heatsweep PRIVATE hs_dispatch hs_precision hs_analysis hs_advice hs_measure
                                        hs_slurm)
include(${PROJECT_SOURCE_DIR}/cmake/Starter.cmake)
