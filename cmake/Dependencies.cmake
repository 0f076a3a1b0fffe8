# Finds each library, or stops with the remedy.
function(heatsweep_missing what package)
  message(FATAL_ERROR "heatsweep needs ${what}. On Debian or Ubuntu: apt-get install ${package}. "
                      "Elsewhere, load its module or add its prefix to CMAKE_PREFIX_PATH.")
endfunction()

# Forgets a refused library, or the next try would find it in the cache, remedy or no remedy.
function(heatsweep_forget name)
  get_directory_property(cached CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^${name}_")
  foreach(variable IN LISTS cached)
    unset(${variable} CACHE)
  endforeach()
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

# An HDF5 that CMake built says "Parallel HDF5: ON" where FindHDF5 expects "yes", so ask its header.
macro(heatsweep_find_hdf5)
  find_package(HDF5 1.10.7 COMPONENTS C HL)
  foreach(folder IN LISTS HDF5_INCLUDE_DIRS)
    if(EXISTS "${folder}/H5pubconf.h")
      file(STRINGS "${folder}/H5pubconf.h" HDF5_IS_PARALLEL REGEX "^#define H5_HAVE_PARALLEL 1")
      break()
    endif()
  endforeach()
endmacro()

# Stops unless a C program with this body builds against deps::<name>.
function(heatsweep_require name header body wanted package)
  set(source ${PROJECT_BINARY_DIR}/CMakeFiles/require_${name}.c)
  file(WRITE ${source} "#include <${header}>\nint main(void) { ${body} }\n")
  try_compile(${name}_BUILDS ${PROJECT_BINARY_DIR} ${source} LINK_LIBRARIES deps::${name} m)
  if(NOT ${name}_BUILDS)
    set(found "${${name}_LIBRARY} with ${${name}_INCLUDE_DIR}/${header}")
    heatsweep_forget(${name})
    heatsweep_missing("${wanted}, but found ${found}" ${package})
  endif()
endfunction()

# Without one of these, its format is refused with the way to convert it.
function(heatsweep_find_optional name header library package format)
  find_path(${name}_INCLUDE_DIR ${header})
  find_library(${name}_LIBRARY ${library})
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    heatsweep_find(${name} ${header} ${library} ${package})
  else()
    message(WARNING "heatsweep will not read ${format} files, which need ${package}.")
  endif()
endfunction()

heatsweep_find(libconfig libconfig.h config libconfig-dev)
heatsweep_find(sleef sleef.h sleef libsleef-dev)
# Only the deterministic functions give the same bits on every processor.
heatsweep_require(sleef sleef.h
  "double Sleef_finz_logd1_u10purecfma(double); return Sleef_finz_logd1_u10purecfma(1) > 0;"
  "SLEEF 3, with the deterministic finz functions that SLEEF 4 has dropped" libsleef-dev)
find_path(cminpack_INCLUDE_DIR cminpack.h PATH_SUFFIXES cminpack-1)
heatsweep_find(cminpack cminpack.h cminpack libcminpack-dev)
heatsweep_find(zlib zlib.h z zlib1g-dev)
heatsweep_find_optional(libzip zip.h zip libzip-dev ".npz")
heatsweep_find_optional(matio matio.h matio libmatio-dev "MATLAB 5")

if(HEATSWEEP_PYTHON_ONLY)
  heatsweep_find_hdf5()
  if(NOT HDF5_FOUND)
    heatsweep_missing("HDF5, 1.10.7 or later, with its high-level library" libhdf5-dev)
  endif()
  add_library(deps::hdf5 INTERFACE IMPORTED)
  target_include_directories(deps::hdf5 INTERFACE ${HDF5_C_INCLUDE_DIRS})
  target_link_libraries(deps::hdf5 INTERFACE ${HDF5_HL_LIBRARIES} ${HDF5_C_LIBRARIES})
  if(HDF5_IS_PARALLEL)
    find_package(MPI REQUIRED COMPONENTS C)
    target_link_libraries(deps::hdf5 INTERFACE MPI::MPI_C)
  endif()
  return()
endif()

find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  heatsweep_missing("MPI" "libopenmpi-dev openmpi-bin")
endif()

set(HDF5_PREFER_PARALLEL ON)
heatsweep_find_hdf5()
if(NOT HDF5_FOUND OR NOT HDF5_IS_PARALLEL)
  set(wanted "parallel HDF5, 1.10.7 or later, with its high-level library")
  if(HDF5_FOUND)
    set(wanted "parallel HDF5, but found a serial one in ${HDF5_C_INCLUDE_DIRS}")
  endif()
  heatsweep_forget(HDF5)
  heatsweep_missing("${wanted}" libhdf5-openmpi-dev)
endif()
add_library(deps::hdf5 INTERFACE IMPORTED)
target_include_directories(deps::hdf5 INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(deps::hdf5 INTERFACE ${HDF5_HL_LIBRARIES} ${HDF5_C_LIBRARIES} MPI::MPI_C)

heatsweep_find(gmp gmp.h gmp libgmp-dev)
heatsweep_find(sprng sprng.h sprng libsprng2-dev)
target_link_libraries(deps::sprng INTERFACE deps::gmp)
heatsweep_require(sprng sprng.h "return !init_sprng(SPRNG_MLFG, 0, 1, 1, SPRNG_DEFAULT);"
  "SPRNG 2.0, the C library (SPRNG 4 and 5 are C++)" libsprng2-dev)
