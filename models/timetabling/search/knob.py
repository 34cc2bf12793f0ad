K = {}


def KNOB(name, default):
    return K.get(name, default)
