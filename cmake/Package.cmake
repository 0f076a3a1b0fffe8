# The Debian package: `cpack` in the build folder.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The heatsweep developers")
set(CPACK_PACKAGE_DESCRIPTION
    "An MPI engine that sweeps Langevin simulations over their parameters, and
reports the error of each rule for estimating heat from sampled positions.
With the report generator, the C library and scripts for Slurm.")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, slurm-client")

# The libraries are read off the binaries. The report's packages are those of jobs/setup.sh.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
execute_process(COMMAND bash -c "source jobs/setup.sh && packages_for report"
                WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE report_packages OUTPUT_STRIP_TRAILING_WHITESPACE)
string(REPLACE " " ", " CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin ${report_packages}")

# Only the package has these: its copyright file, and `import heatsweep` for the system's Python.
set(debian ${PROJECT_BINARY_DIR}/debian)
configure_file(LICENSE ${debian}/files/${CMAKE_INSTALL_DOCDIR}/copyright COPYONLY)
file(CONFIGURE OUTPUT ${debian}/files/lib/python3/dist-packages/heatsweep.pth
     CONTENT "/usr/${HEATSWEEP_DATADIR}/python\n")
set(CPACK_INSTALLED_DIRECTORIES ${debian}/files usr)
file(CONFIGURE OUTPUT ${debian}/prerm CONTENT "#!/bin/sh\nset -e\npy3clean -p heatsweep\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${debian}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

include(CPack)
