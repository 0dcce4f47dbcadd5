quince_component(studies LAYERS designs models)
include(export/templates.cmake OPTIONAL)
