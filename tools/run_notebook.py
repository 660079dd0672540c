"""Runs a notebook, and keeps its outputs in it. Usage: run_notebook.py FILE"""

import sys

import nbclient
import nbformat

notebook = nbformat.read(sys.argv[1], as_version=4)
nbclient.NotebookClient(notebook, record_timing=False).execute()
nbformat.write(notebook, sys.argv[1])
