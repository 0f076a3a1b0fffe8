# One program for each fuzz_*.c. run.sh adds this file to a build of its own.
function(heatsweep_add_fuzzers)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/fuzz_*.c)
  foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    if(name STREQUAL fuzz_trajectory)
      target_link_libraries(${name} PRIVATE hs_table)
    else()
      target_link_libraries(${name} PRIVATE hs_measure hs_campaign)
    endif()
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  endforeach()

  # Clang takes many minutes to instrument the unrolled vector code, which parses nothing.
  file(GLOB vector_code ${PROJECT_SOURCE_DIR}/src/kernel/isa_*.c)
  set_property(SOURCE ${vector_code} TARGET_DIRECTORY hs_kernel
               APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all -g0)
endfunction()

# Once the project's flags and libraries are known.
cmake_language(DEFER CALL heatsweep_add_fuzzers)
