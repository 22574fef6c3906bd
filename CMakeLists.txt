# The same addon as binding.gyp, for cmake-js.
cmake_minimum_required(VERSION 3.15)
project(sycl_node LANGUAGES CXX)

find_package(Threads REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cc)

add_library(sycl_node MODULE ${sources} ${CMAKE_JS_SRC})
set_target_properties(sycl_node PROPERTIES PREFIX "" SUFFIX ".node" CXX_VISIBILITY_PRESET hidden)
target_compile_features(sycl_node PRIVATE cxx_std_17)
target_include_directories(sycl_node PRIVATE ${CMAKE_JS_INC})
target_link_libraries(sycl_node PRIVATE ${CMAKE_JS_LIB} ${CMAKE_DL_LIBS} Threads::Threads)
target_compile_definitions(sycl_node PRIVATE
  NAPI_VERSION=8
  NODE_ADDON_API_CPP_EXCEPTIONS
  NODE_ADDON_API_CPP_EXCEPTIONS_ALL
  NODE_ADDON_API_DISABLE_DEPRECATED
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
)

if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(
    COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS}
  )
endif()
