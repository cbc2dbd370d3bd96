"""The small part of MATLAB that case files use; nothing here knows of studies.

`lexer` cuts a `.m` file into statements and tokens, `interpreter` executes the statements, and `expressions`
evaluates their right-hand sides with `arithmetic`. `mat_file` reads the same variables from a `.mat` file.
"""
