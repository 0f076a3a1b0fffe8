# Only the formulas' arithmetic and HDF5, which may be a serial one: no store, no MPI.
heatsweep_layer(table PUBLIC hs_model PRIVATE deps::hdf5)
heatsweep_find(zlib zlib.h z zlib1g-dev)
target_link_libraries(hs_table PRIVATE deps::zlib)

# Without one of these, its format is refused with the way to convert it.
function(heatsweep_optional_format name header library package format)
  find_path(${name}_INCLUDE_DIR ${header})
  find_library(${name}_LIBRARY ${library})
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    heatsweep_find(${name} ${header} ${library} ${package})
    string(TOUPPER ${name} upper)
    target_link_libraries(hs_table PRIVATE deps::${name})
    target_compile_definitions(hs_table PRIVATE HS_HAS_${upper})
  else()
    message(WARNING "heatsweep will not read ${format} files, which need ${package}.")
  endif()
endfunction()
heatsweep_optional_format(libzip zip.h zip libzip-dev ".npz")
heatsweep_optional_format(matio matio.h matio libmatio-dev "MATLAB 5")

set_property(TARGET hs_measure PROPERTY LINK_LIBRARIES hs_table hs_kernel)
set_property(TARGET hs_measure PROPERTY INTERFACE_LINK_LIBRARIES hs_table hs_kernel)
