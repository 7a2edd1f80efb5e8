"""The table in which a reader corrects what a file says of its channels."""
