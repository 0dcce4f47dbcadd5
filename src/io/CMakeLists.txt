find_package(nlohmann_json 3.11 REQUIRED GLOBAL)
find_package(FastFloat REQUIRED GLOBAL)
find_package(Iconv REQUIRED GLOBAL)
find_package(muparser REQUIRED GLOBAL)
find_package(date REQUIRED GLOBAL)
find_package(ZLIB REQUIRED GLOBAL)
find_package(pugixml REQUIRED GLOBAL)
# libzip's own CMake package fails unless its three programs are installed too.
find_path(QUINCE_ZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(QUINCE_ZIP_LIBRARY zip REQUIRED)
quince_component(io LAYERS core
                 LIBRARIES FastFloat::fast_float Iconv::Iconv muparser::muparser date::date
                           ZLIB::ZLIB pugixml::pugixml ${QUINCE_ZIP_LIBRARY})
target_include_directories(quince_io SYSTEM PRIVATE ${QUINCE_ZIP_INCLUDE_DIR})
target_link_libraries(quince_io PUBLIC nlohmann_json::nlohmann_json)

# Builds differ in their precision. Quince reads the coordinates itself, so either will do.
find_package(tinyobjloader REQUIRED GLOBAL)
if(TARGET tinyobjloader::tinyobjloader_double)
  target_link_libraries(quince_io PRIVATE tinyobjloader::tinyobjloader_double)
else()
  target_link_libraries(quince_io PRIVATE tinyobjloader::tinyobjloader)
endif()
