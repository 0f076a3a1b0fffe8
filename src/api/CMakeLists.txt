# libheatsweep, and what it takes to build against it. The installed tree can be moved as a whole.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# lean/ stands in for what needs HDF5, so the linker leaves that out, and MPI with it.
file(GLOB sources CONFIGURE_DEPENDS *.c lean/*.c)
add_library(heatsweep_library SHARED ${sources})
add_library(heatsweep::heatsweep ALIAS heatsweep_library)
target_link_libraries(heatsweep_library PRIVATE hs_precision hs_analysis hs_measure hs_advice)
target_include_directories(heatsweep_library PUBLIC
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(heatsweep_library PRIVATE LINKER:--as-needed LINKER:--version-script=${exports})
set_target_properties(heatsweep_library PROPERTIES
  OUTPUT_NAME heatsweep EXPORT_NAME heatsweep LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS ${exports} INSTALL_RPATH_USE_LINK_PATH ON)

add_executable(heatsweep_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/library/heat.c)
target_link_libraries(heatsweep_example PRIVATE heatsweep::heatsweep m)

# `cmake --install BUILD --component library` installs this much alone.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/heatsweep)
install(TARGETS heatsweep_library EXPORT heatsweep INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/heatsweep TYPE INCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/heatsweep
        USE_SOURCE_PERMISSIONS)

install(EXPORT heatsweep NAMESPACE heatsweep:: FILE heatsweep-targets.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(heatsweep-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES heatsweep-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/heatsweep-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(heatsweep.pc.in heatsweep.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/heatsweep.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
