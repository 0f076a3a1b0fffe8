# `heatsweep submit` writes its own settings above the working part of jobs/single.sbatch, so that
# the two cannot differ. This compiles that part in.
set(job_script ${PROJECT_SOURCE_DIR}/jobs/single.sbatch)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${job_script})

file(READ ${job_script} job_text)
string(FIND "${job_text}" "# ---- " body_start)
file(READ ${job_script} body_bytes OFFSET ${body_start} HEX)
string(REGEX REPLACE "(..)" "0x\\1, " body_bytes ${body_bytes})
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/job_body.c
     CONTENT "const char hs_job_body[] = {${body_bytes}0};\n")
target_sources(hs_slurm PRIVATE ${PROJECT_BINARY_DIR}/job_body.c)
