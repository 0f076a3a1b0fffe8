# Each unit/test_*.c is a cmocka program. Each system/test_*.py drives the built command.
heatsweep_find(cmocka cmocka.h cmocka libcmocka-dev)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
get_target_property(layers heatsweep LINK_LIBRARIES)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE ${layers} deps::cmocka deps::sprng)
  add_test(NAME unit/${name} COMMAND ${name})
  set_tests_properties(unit/${name} PROPERTIES LABELS unit TIMEOUT 300)
endforeach()
target_compile_definitions(test_campaign PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_api PRIVATE heatsweep::heatsweep)

# Scripts build these. Listing them gives clang-tidy their flags.
file(GLOB built_elsewhere CONFIGURE_DEPENDS fuzz/*.c library/*.c)
add_library(lint_only OBJECT EXCLUDE_FROM_ALL ${built_elsewhere})
target_link_libraries(lint_only PRIVATE hs_base)

add_executable(print_hashes EXCLUDE_FROM_ALL arm/print_hashes.c)
set_target_properties(print_hashes PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(print_hashes PRIVATE hs_campaign)

add_library(leak_hooks OBJECT EXCLUDE_FROM_ALL leaks/mpi.c)
target_link_libraries(leak_hooks PRIVATE MPI::MPI_C)
if(HEATSWEEP_SANITIZE)
  target_link_libraries(heatsweep PRIVATE leak_hooks)
endif()

set(HEATSWEEP_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with pytest, xarray and matplotlib")
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(source IN LISTS system_tests)
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME system/${name} COMMAND ${HEATSWEEP_PYTHON} -m pytest -q -p no:cacheprovider ${source})
  set_tests_properties(system/${name} PROPERTIES LABELS system TIMEOUT 900
                       ENVIRONMENT HEATSWEEP=$<TARGET_FILE:heatsweep>)
endforeach()

# The longest start first, so that none is left to run alone at the end.
set(cost 1000)
foreach(name cluster slurm compilers install library python report kills live_runs)
  set_tests_properties(system/test_${name} PROPERTIES COST ${cost})
  math(EXPR cost "${cost} - 1")
endforeach()
