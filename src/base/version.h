/* What this build is. CMake writes the definitions. */
#ifndef HS_BASE_VERSION_H
#define HS_BASE_VERSION_H

extern const char hs_build_version[];
extern const char hs_build_commit[];
extern const char hs_build_compiler[];
extern const char hs_build_flags[];

#endif
