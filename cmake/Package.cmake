# Headers, the CMake package and the archives.
add_custom_target(cilkmem-headers ALL
  COMMAND "${CMAKE_COMMAND}" -E copy_directory libcilkmem/include "${CILKMEM_STAGE}/include"
  COMMAND "${CMAKE_COMMAND}" -E copy_directory frontend/include
    "${CILKMEM_STAGE}/include/cilkmem/portable"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" VERBATIM)
install(DIRECTORY libcilkmem/include/ DESTINATION include)
install(DIRECTORY frontend/include/ DESTINATION include/cilkmem/portable)
