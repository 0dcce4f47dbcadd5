find_package(nlohmann_json 3.11 REQUIRED GLOBAL)
find_package(FastFloat REQUIRED GLOBAL)
find_package(Iconv REQUIRED GLOBAL)
find_package(muparser REQUIRED GLOBAL)
find_package(date REQUIRED GLOBAL)
quince_component(io LAYERS core LIBRARIES FastFloat::fast_float Iconv::Iconv muparser::muparser
                                            date::date)
target_link_libraries(quince_io PUBLIC nlohmann_json::nlohmann_json)
include(shapes.cmake OPTIONAL)
