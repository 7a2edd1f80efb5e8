"""The file formats that a recording is read from, and opening one."""
