find_package(nanoflann REQUIRED)
quince_component(geometry LAYERS io compute LIBRARIES nanoflann::nanoflann)
