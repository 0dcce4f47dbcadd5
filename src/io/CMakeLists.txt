find_package(nlohmann_json 3.11 REQUIRED GLOBAL)
quince_component(io LAYERS core)
target_link_libraries(quince_io PUBLIC nlohmann_json::nlohmann_json)
