"""The formats of instruments and libraries: one module each, all giving a `Table`."""
