# Builds configs/starter.cfg into the command, for `heatsweep init`.
set(starter ${PROJECT_SOURCE_DIR}/configs/starter.cfg)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${starter})
file(READ ${starter} bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
file(CONFIGURE OUTPUT generated/starter.inc CONTENT "${bytes}\n")
target_include_directories(heatsweep PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
