# What `cmake --install` lays down, but for the library. The tree can be moved as a whole.
include(GNUInstallDirs)
set(HEATSWEEP_DATADIR ${CMAKE_INSTALL_DATADIR}/heatsweep)

# Libraries from a module or a home folder are then found with no LD_LIBRARY_PATH.
set_target_properties(heatsweep PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS heatsweep)

install(DIRECTORY configs DESTINATION ${HEATSWEEP_DATADIR})
install(FILES jobs/single.sbatch DESTINATION ${HEATSWEEP_DATADIR}/jobs)
install(PROGRAMS jobs/array.sh DESTINATION ${HEATSWEEP_DATADIR}/jobs)
install(FILES README.md LICENSE CITATION.cff TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)

install(DIRECTORY postprocess/heatsweep DESTINATION ${HEATSWEEP_DATADIR}/python
        PATTERN __pycache__ EXCLUDE)
install(TARGETS heatsweep_python LIBRARY DESTINATION ${HEATSWEEP_DATADIR}/python/heatsweep)
file(RELATIVE_PATH python_from_bin ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/heatsweep/python)
configure_file(cmake/heatsweep-report.sh.in install/heatsweep-report @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/install/heatsweep-report TYPE BIN)

install(FILES cmake/completion.bash RENAME heatsweep
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(manual ${PROJECT_BINARY_DIR}/install/heatsweep.1)
add_custom_command(OUTPUT ${manual}.gz DEPENDS heatsweep cmake/manual.sh VERBATIM
  COMMAND sh ${PROJECT_SOURCE_DIR}/cmake/manual.sh $<TARGET_FILE:heatsweep> ${PROJECT_VERSION}
          ${manual}
  COMMAND gzip -9nf ${manual})
add_custom_target(manual ALL DEPENDS ${manual}.gz)
foreach(name heatsweep heatsweep-report)
  install(FILES ${manual}.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 RENAME ${name}.1.gz)
endforeach()
