package system

import (
	"encoding/binary"
	"os"
	"slices"
	"syscall"
	"unsafe"
)

// An access list is a version in 4 bytes, and then entries of a tag, permissions and an ID, in 2, 2 and 4 bytes.
const (
	accessList            = "system.posix_acl_access"
	listHeader, entrySize = 4, 8
	userTag               = 2
)

// inheritAccessList copies a POSIX access list. If the file has changed hands, its former owner gets an entry.
func inheritAccessList(file *os.File, oldPath string, old os.FileInfo) {
	list := make([]byte, 1<<16)
	size, err := syscall.Getxattr(oldPath, accessList, list)
	if err != nil || size < listHeader+entrySize {
		return
	}
	list = list[:size]
	if now, err := file.Stat(); err == nil && owner(now) != owner(old) {
		list = withUser(list, owner(old))
	}
	name, _ := syscall.BytePtrFromString(accessList)
	_, _, _ = syscall.Syscall6(syscall.SYS_FSETXATTR, file.Fd(), uintptr(unsafe.Pointer(name)),
		uintptr(unsafe.Pointer(&list[0])), uintptr(len(list)), 0, 0)
}

func owner(info os.FileInfo) uint32 { return info.Sys().(*syscall.Stat_t).Uid }

// withUser gives a user the permissions of the owner, whose entry is the first. Those of users follow it, by their IDs.
func withUser(list []byte, user uint32) []byte {
	order := binary.LittleEndian
	at := listHeader + entrySize
	for ; at+entrySize <= len(list) && order.Uint16(list[at:]) == userTag; at += entrySize {
		if id := order.Uint32(list[at+4:]); id == user {
			return list
		} else if id > user {
			break
		}
	}
	entry := slices.Clone(list[listHeader:][:entrySize])
	order.PutUint16(entry, userTag)
	order.PutUint32(entry[4:], user)
	return slices.Insert(list, at, entry...)
}
