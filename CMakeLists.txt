cmake_minimum_required(VERSION 3.21)
project(heatsweep VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Which quadrature rule and sampling step can be trusted to measure heat")

option(HEATSWEEP_TESTS "Build the tests" OFF)
option(HEATSWEEP_PYTHON_ONLY "Build only the Python package's library, without MPI or SPRNG" OFF)
option(HEATSWEEP_WERROR "Treat warnings as errors" OFF)
option(HEATSWEEP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON) # so that the layers compile side by side
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
add_subdirectory(src)
if(HEATSWEEP_PYTHON_ONLY)
  return()
endif()
add_subdirectory(src/api)
add_subdirectory(bench)
include(cmake/JobScript.cmake)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(HEATSWEEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
