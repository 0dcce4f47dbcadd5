quince_component(geometry LAYERS io compute)
