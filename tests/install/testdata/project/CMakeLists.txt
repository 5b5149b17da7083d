cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C CXX)

if(CILKMEM_URL)
  include(FetchContent)
  FetchContent_Declare(cilkmem GIT_REPOSITORY "${CILKMEM_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(cilkmem)
else()
  find_package(cilkmem 1.0 REQUIRED)
endif()

add_executable(keywords keywords.c)
add_library(spawner STATIC spawner.cpp)
add_executable(mixed mixed.c)
target_link_libraries(mixed PRIVATE spawner)
cilkmem_instrument(keywords spawner mixed)

add_executable(events events.c)
target_link_libraries(events PRIVATE cilkmem::cilkmem)
