package system

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// group is a Linux control group with a limit on memory, such as SLURM and containers set.
type group struct {
	folder, limit, usage, statPrefix string
}

// ownGroups lists the limited groups that hold this process. Other systems have none.
var ownGroups = sync.OnceValue(func() []group { return limitedGroups(os.DirFS("/")) })

func limitedGroups(root fs.FS) (groups []group) {
	const unlimited = 1 << 60
	text, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(text)) {
		var g group
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(fields) < 3:
			continue
		case fields[1] == "":
			g = group{"sys/fs/cgroup", "memory.max", "memory.current", ""}
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			g = group{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
		default:
			continue
		}
		for mount, within := g.folder, path.Clean("/"+fields[2]); ; within = path.Dir(within) {
			g.folder = path.Join(mount, within)
			if limit := g.read(root, g.limit); limit > 0 && limit < unlimited {
				groups = append(groups, g)
			}
			if within == "/" {
				break
			}
		}
	}
	return groups
}

func (g group) read(root fs.FS, name string) int {
	text, _ := fs.ReadFile(root, path.Join(g.folder, name))
	value, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return value
}

// spare returns the bytes that are free, or that only cache files and their names.
func (g group) spare(root fs.FS) int {
	limit := g.read(root, g.limit)
	if limit == 0 {
		return math.MaxInt
	}
	spare := limit - g.read(root, g.usage)
	stat, _ := fs.ReadFile(root, path.Join(g.folder, "memory.stat"))
	reclaimable := []string{g.statPrefix + "active_file", g.statPrefix + "inactive_file", "slab_reclaimable"}
	for line := range strings.Lines(string(stat)) {
		if name, value, _ := strings.Cut(strings.TrimSpace(line), " "); slices.Contains(reclaimable, name) {
			cached, _ := strconv.Atoi(value)
			spare += cached
		}
	}
	return spare
}

// Spare returns how many more bytes the process may touch before its control group kills it.
func Spare() int {
	spare := math.MaxInt
	for _, g := range ownGroups() {
		spare = min(spare, g.spare(os.DirFS("/")))
	}
	return spare
}
