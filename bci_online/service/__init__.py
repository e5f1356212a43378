"""The live service: the engine between an amplifier and its sockets."""
