//go:build unix && !linux

package system

import "os"

// inheritAccessList does nothing: here a new file takes the entries that its folder hands on.
func inheritAccessList(*os.File, string, os.FileInfo) {}
