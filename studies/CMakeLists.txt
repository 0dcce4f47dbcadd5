quince_component(studies LAYERS designs models)
