"""Tools that know nothing of hubs: arrays, errors, files, text, compiling and the clock."""
