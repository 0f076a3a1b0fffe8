# Finds each library, or stops with the remedy.
function(heatsweep_missing what package)
  message(FATAL_ERROR "heatsweep needs ${what}. On Debian or Ubuntu: apt-get install ${package}. "
                      "Elsewhere, load its module or add its prefix to CMAKE_PREFIX_PATH.")
endfunction()

# Defines the target deps::<name> for a library that ships no CMake package.
function(heatsweep_find name header library package)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${name})
  find_library(${name}_LIBRARY ${library})
  if(NOT ${name}_INCLUDE_DIR OR NOT ${name}_LIBRARY)
    heatsweep_missing(${name} ${package})
  endif()
  add_library(deps::${name} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(deps::${name} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endfunction()

find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  heatsweep_missing("MPI" "libopenmpi-dev openmpi-bin")
endif()

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 COMPONENTS C HL)
if(NOT HDF5_FOUND OR NOT HDF5_IS_PARALLEL)
  set(wanted "parallel HDF5, 1.10.7 or later, with its high-level library")
  if(HDF5_FOUND)
    set(wanted "parallel HDF5, but found a serial one in ${HDF5_C_INCLUDE_DIRS}")
  endif()
  # Forget this one, or the next try would find it again in the cache, remedy or no remedy.
  get_directory_property(cached CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^HDF5_")
  foreach(name IN LISTS cached)
    unset(${name} CACHE)
  endforeach()
  heatsweep_missing("${wanted}" libhdf5-openmpi-dev)
endif()
add_library(deps::hdf5 INTERFACE IMPORTED)
target_include_directories(deps::hdf5 INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(deps::hdf5 INTERFACE ${HDF5_HL_LIBRARIES} ${HDF5_C_LIBRARIES} MPI::MPI_C)

heatsweep_find(libconfig libconfig.h config libconfig-dev)
heatsweep_find(sleef sleef.h sleef libsleef-dev)
heatsweep_find(gmp gmp.h gmp libgmp-dev)
heatsweep_find(sprng sprng.h sprng libsprng2-dev)
target_link_libraries(deps::sprng INTERFACE deps::gmp)
